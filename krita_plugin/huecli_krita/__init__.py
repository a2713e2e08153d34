"""A plug-in for Krita that colors the open picture with the installed huecli command."""

from krita import Krita

from .extension import HuecliExtension

Krita.instance().addExtension(HuecliExtension(Krita.instance()))
