"""Tell what kind of picture a file holds, including the kinds that cannot be read."""

import re
from dataclasses import dataclass

SIGNATURE_BYTES = 64


@dataclass(frozen=True)
class ImageFormat:
    """A format, with either the module that reads it or advice on what to do instead."""

    name: str
    suffixes: str
    signature: bytes  # a pattern for the first bytes
    module: str = ""
    advice: str = "convert it to PNG or TIFF"
    recent: bool = True  # in a folder, it yields to a file of an older format with the same stem

    @property
    def readable(self) -> bool:
        return bool(self.module)

    def matches(self, start: bytes) -> bool:
        return re.match(self.signature, start, re.S) is not None


# TGA has no magic number, so every field of its header must hold a value that writers use.
_TGA = (
    rb".(\0[\x02\x03\x0a\x0b]\0{4}[\0\x0f\x10\x18\x20]"  # color or gray, without a palette
    rb"|\x01[\x01\x09].\0(?!\0\0).[\0\x01][\x10\x18\x20])"  # or a palette's place, length and depth
    rb"....(?!\0\0)..(?!\0\0).."  # origin, width and height
    rb"[\x08\x10\x18\x20][\0\x01\x08\x10\x11\x18\x20\x21\x28\x30\x31\x38]"  # depth, alpha, corner
)
_PNM = rb"P[1-6]\s*#|P[1-6]\s+\d+(\s*#|\s+\d)|P7\s+(#|WIDTH|HEIGHT|DEPTH|MAXVAL|TUPLTYPE)"
_JPEG_2000 = rb"\0\0\0\x0cjP  \r\n\x87\n(?!....ftypmjp2)|\xff\x4f\xff\x51"
_TIFF = ImageFormat("TIFF", "tif tiff", rb"II[*+]\0|MM\0[*+]", "tiff", recent=False)
_RAW = ImageFormat(
    "camera raw",
    "3fr arw cr2 cr3 crw dcr dng erf fff iiq kdc mef mos mrw nef nrw orf pef raf rw2 rwl sr2 srf "
    "srw x3f",
    rb"II\*\0....CR\x02|....ftypcrx |II....HEAPCCDR|FUJIFILMCCD|IIR[OS]\x08\0|MMOR\0|IIU\0|\0MRM"
    rb"|FOVb",
    advice="develop it to TIFF first",
)
# Pictures that are known by their suffix alone, so that a folder's run can name them.
_RARE = (
    "afphoto ai bpg cin clip cur dcm dds dib djvu emf eps flif icns ico iff jls jng miff mng pcd "
    "pct pcx pdn pfm pict procreate psp pspimage ras sgi svgz wbmp wmf xbm xpm xwd"
)
KINDS = (
    _RAW,
    ImageFormat("PNG", "png", rb"\x89PNG\r\n\x1a\n", "png", recent=False),
    ImageFormat("JPEG", "jpg jpeg mpo", rb"\xff\xd8\xff", "common", recent=False),
    _TIFF,
    ImageFormat("BMP", "bmp", rb"BM.{12}[\x0c-\x7c]\0\0\0", "common", recent=False),
    ImageFormat("PNM", "pbm pgm ppm pnm pam", _PNM, "pnm", recent=False),
    ImageFormat("GIF", "gif", rb"GIF8[79]a", "common", recent=False),
    ImageFormat("WebP", "webp", rb"RIFF....WEBP", "common", recent=False),
    ImageFormat("AVIF", "avif", rb"....ftyp(....){0,8}avi[fs]", "common", recent=False),
    ImageFormat("HEIC", "heic heif", rb"....ftyp(hei[cxms]|hev[cx]|m[is]f1)", "heic", recent=False),
    ImageFormat("JPEG 2000", "jp2 j2k j2c jpf jpx", _JPEG_2000, "jpeg2000"),
    ImageFormat("JPEG XL", "jxl", rb"\xff\x0a|\0\0\0\x0cJXL \r\n\x87\n", "jpegxl"),
    ImageFormat("PSD", "psd psb", rb"8BPS\0[\x01\x02]", "psd"),
    ImageFormat("OpenRaster", "ora", rb"PK.*image/openraster", "openraster"),
    ImageFormat("DPX", "dpx", rb"SDPX\0|XPDS...\0", "dpx"),
    ImageFormat("EXR", "exr", rb"v/1\x01", advice="tone-map it and export a 16-bit TIFF"),
    ImageFormat("PDF", "pdf", rb"%PDF-", advice="extract its pictures, as with pdfimages -all"),
    ImageFormat("XCF", "xcf", rb"gimp xcf ", advice="export it from GIMP as PNG or TIFF"),
    ImageFormat("Krita", "kra krz", rb"PK.*application/x-kr", advice="export it as PNG or TIFF"),
    ImageFormat("SVG", "svg", rb"\s*<svg\s", advice="export it as PNG"),
    ImageFormat("Radiance HDR", "hdr", rb"#\?(RADIANCE|RGBE)", advice="tone-map it to a TIFF"),
    ImageFormat("JPEG XR", "jxr wdp", rb"II\xbc\x01"),
    ImageFormat("FITS", "fits", rb"SIMPLE  ="),
    ImageFormat("QOI", "qoi", rb"qoif\0"),
    ImageFormat(
        "video",
        "asf avi dv flv m2ts m4v mj2 mkv mov mp4 mpeg mpg mts mxf ogv vob webm wmv y4m",
        rb"....ftyp(?!M4[ABP])|.{16}ftypmjp2|\0...(moov|mdat|wide)|\x1aE\xdf\xa3|RIFF....AVI "
        rb"|\0\0\x01[\xb3\xba]|FLV\x01|YUV4MPEG2|\x06\x0e\x2b\x34",
        advice="use colorize-film, or extract its frames with ffmpeg -i FILM frames/%06d.png",
    ),
    ImageFormat("TGA", "tga", _TGA, "common"),
    *(ImageFormat(f".{suffix}", suffix, rb"(?!)") for suffix in _RARE.split()),
)


def kind_of(start: bytes, suffix: str) -> ImageFormat | None:
    """Return the kind of a file with these first bytes, or None for what is no picture.

    The content decides. The suffix, such as '.nef', tells a raw file from the TIFF that it is
    built on, and names the kind where the content is unknown, as in a damaged file.
    """
    suffix = suffix.lower().removeprefix(".")
    named = next((kind for kind in KINDS if suffix in kind.suffixes.split()), None)
    found = next((kind for kind in KINDS if kind.matches(start)), named)
    return _RAW if found is _TIFF and named is _RAW else found
