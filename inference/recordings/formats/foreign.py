"""Names the binary files that we cannot read, by their first bytes, and says what to do with each."""

import codecs
import re
from collections.abc import Collection, Sequence

from inference.errors import InputError
from inference.recordings.refusals import SomethingElse

_SAVE = "save the sheet of samples as CSV"
_EXPORT = "export its time and acceleration as CSV or Parquet"
_UNPACK = "unpack it first, or pack it as a zip or gzip"
_WRONG = "give the file that the device or its software wrote"
# The pattern of a file's first bytes, what the file is, and what to do with it
_DOCUMENTS = (
    (rb"\xd0\xcf\x11\xe0", "an Excel workbook or another Office file, of the old or the locked kind", _SAVE),
    (rb"SQLite format 3\0.*dataTimestamp", "an ActiLife .agd database of counts", "give the .gt3x file"),
    (rb"%PDF-", "a PDF document", _WRONG),
    (rb"\{\\rtf", "a word processor's document", "save it as plain text"),
    (
        rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|BM.{4}\0{4}|RIFF.{4}WEBP|\0.{3}ftyp(hei|avif|mif)",
        "a picture",
        _WRONG,
    ),
    (rb"RIFF.{4}WAVE", "a WAV file, of sound or from OmGui", "give the .cwa file, or export raw CSV"),
    (rb"\0.{3}ftyp|RIFF.{4}AVI |\x1aE\xdf\xa3|OggS\0|ID3[\x02-\x04]|fLaC[\0\x80]", "a video or a sound", _WRONG),
    (rb"\x7fELF|MZ.{1,3}\0|[\xce\xcf]\xfa\xed\xfe", "a program", _WRONG),
)
# These may hold a recording, which is then lost if they are passed over.
_OTHER_DATA = (
    (rb"MATLAB \d\.\d MAT-file", "a MATLAB MAT file", _EXPORT),
    (rb"(.{512})?\x89HDF\r\n", "an HDF5 file, such as APDM's Opals write", _EXPORT),
    (rb"CDF[\x01\x02\x05]", "a NetCDF file", _EXPORT),
    (rb'\x1e\x06.{6}\{"', "the log.bin from inside an ActiGraph's file", "give the whole .gt3x or .agdc file"),
    (rb"GDF \d\.\d\d", "a GDF file", "export it as EDF or CSV"),
    (rb"SQLite format 3\0", "an SQLite database", _EXPORT),
    (rb"\x93NUMPY", "a NumPy array", _EXPORT),
    (rb"\x80[\x02-\x05]", "a Python pickle", _EXPORT),
    (rb"ARROW1\0|FEA1\0", "an Arrow or Feather file", _EXPORT),
    (rb"PARE\x15|PARE[^ -~]", "an encrypted Parquet file", "export it without encryption"),
    (rb"RD[XAB][23]\n|X\n\0\0\0[\x02\x03]", "an R data file", _EXPORT),
    (rb"\$FL[23]@|<stata_dta>|HEADER RECORD\*{7}|\0{12}\xc2\xea\x81\x60", "an SPSS, Stata or SAS file", _EXPORT),
    (rb"TDSm[^ -~]", "a LabVIEW TDMS file", _EXPORT),
    (rb"XDF:[\x01\x04\x08]", "a Lab Streaming Layer XDF file", _EXPORT),
    (rb"[\x0c\x0e].{7}\.FIT", "a FIT file, from a sports watch", "export its raw acceleration as CSV"),
    (rb"7z\xbc\xaf\x27\x1c", "a 7z archive", _UNPACK),
    (rb"Rar!\x1a\x07", "a RAR archive", _UNPACK),
    (rb".{257}ustar(\0|  \0)", "a tar archive", _UNPACK),
    (rb"BZh\d1AY&SY", "a bzip2 file", _UNPACK),
    (rb"\xfd7zXZ\0", "an xz file", _UNPACK),
    (rb"\x28\xb5\x2f\xfd", "a Zstandard file", _UNPACK),
    (rb"\x04\x22\x4d\x18", "an LZ4 file", _UNPACK),
    (rb"\x1f\x8b", "a gzip inside a gzip", "unpack it first"),
    (rb"\0{512,}\Z", "a file of zero bytes, as a failed copy leaves", "copy it or download it again"),
)
# It has no magic number. Its header has the rate at byte 35, and from byte 256 the times of starting and stopping.
_ACTIVPAL = rb".{35}[\x0a\x14\x28\x50].{220}([\0-\x17][\0-\x3b]{2}[\x01-\x1f][\x01-\x0c][\0-\x63]){2}"
ZIP = b"PK\x03\x04", b"PK\x05\x06"
_CONTROLS = bytes(set(range(1, 32)) - set(b"\t\n\v\f\r\x1a"))  # Those that text does not have
_MARKS_OF_WIDE_TEXT = (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE, codecs.BOM_UTF32_BE)
MOST_CONTROLS = 0.05  # Of the bytes of text. Random bytes have twice this share.


def refuse_if_binary(head: bytes) -> None:
    """Refuse a file whose first bytes show that it is no text."""
    document = _kind_and_remedy(head, _DOCUMENTS)
    if document:
        raise _refusal(*document, error=SomethingElse)
    other_data = _kind_and_remedy(head, _OTHER_DATA)
    if other_data:
        raise _refusal(*other_data)
    if re.match(_ACTIVPAL, head, re.DOTALL) and b"\0\0\0\0" in head[:1024]:
        raise _refusal("an activPAL file, by its header", "export its raw acceleration in g as CSV")
    if _has_many_controls(head) and not head.startswith(_MARKS_OF_WIDE_TEXT):
        raise _refusal("a binary file of an unknown kind", "export raw acceleration as CSV with the device's software")


def is_document(head: bytes) -> bool:
    """Whether these first bytes are those of a document, a picture or the like, which holds no recording."""
    return _kind_and_remedy(head, _DOCUMENTS) is not None


def kind_of(head: bytes) -> str | None:
    """In words, what a file with these first bytes is, if they show that it is no text."""
    if head.startswith(ZIP):
        return "a workbook or a zip"
    known = _kind_and_remedy(head, [*_DOCUMENTS, *_OTHER_DATA])
    if not known:
        return None
    kind, _ = known
    return kind


def _kind_and_remedy(head: bytes, kinds: Sequence[tuple[bytes, str, str]]) -> tuple[str, str] | None:
    for pattern, kind, remedy in kinds:
        if re.match(pattern, head, re.DOTALL):
            return kind, remedy
    return None


def _has_many_controls(head: bytes) -> bool:
    controls = len(head) - len(head.translate(None, _CONTROLS))
    filled = len(head) - head.count(0)
    return controls > MOST_CONTROLS * filled


def refuse_if_document(names: Collection[str]) -> None:
    """Refuse a zip whose members' names show that it is a document."""
    if any(name.startswith("xl/workbook.") for name in names):
        raise _refusal("an Excel workbook", _SAVE, error=SomethingElse)
    if "content.xml" in names or "Index/Document.iwa" in names:
        raise _refusal("an OpenDocument or Apple spreadsheet or document", _SAVE, error=SomethingElse)
    if "[Content_Types].xml" in names:
        raise _refusal("an Office document", _WRONG, error=SomethingElse)


def _refusal(kind: str, remedy: str, error: type[InputError] = InputError) -> InputError:
    return error(f"it is {kind}, which lidwatch cannot read; {remedy}")
