"""What a scan holds besides its picture: a border, old color, faded tones."""
