"""Opening a spreadsheet of any kind."""

import io
import zipfile

from models.errors import InputError
from producer.readers.files.sheets import MAX_UNPACKED_BYTES, Sheet
from producer.readers.files.source import OLD_WORKBOOK, Source


def read_sheets(source: Source) -> dict[str, Sheet]:
    """The chosen sheet, or else all visible ones. Each library loads only for its own kind."""
    raw = source.workbook or b""
    try:
        if raw.startswith(OLD_WORKBOOK):
            from producer.readers.files.xls import read_xls

            return read_xls(source, raw)
        archive = zipfile.ZipFile(io.BytesIO(raw))
        if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise source.error(None, f"unpacks to more than the limit of {MAX_UNPACKED_BYTES // 10**6} MB; use CSV")
        if "content.xml" in archive.namelist():
            from producer.readers.files.ods import read_ods

            return read_ods(source, raw)
        from producer.readers.files.xlsx import read_xlsx

        return read_xlsx(source, raw)
    except InputError:
        raise
    except Exception as error:  # zip, XML and each library have their own, and many
        raise source.error(
            None, "is no whole workbook; is it cut off, or has it a password? Save it again as xlsx or CSV"
        ) from error
