"""Builds xlmort.xlam, on any system and with no Excel. The same runtime always gives the same bytes."""

import struct
import tempfile
from pathlib import Path

from pyopenvba import ExcelFile
from pyopenvba.cfb import CFB
from pyopenvba.vba import VBAModuleKind, compress, decompress, parse_vba_project

import xlmort
from xlmort.core.errors import InputError
from xlmort.hosts.excel.ribbon import ribbon_xml
from xlmort.hosts.excel.runtime import Runtime
from xlmort.hosts.excel.vba_source import SETTINGS_MODULE, recorded_runtime, vba_modules
from xlmort.workbooks.addin_link import ADDIN_FILE
from xlmort.xlsx.zip_parts import read_parts, replace_once, write_parts

_PROJECT = "xl/vbaProject.bin"
_RIBBON = "customUI/customUI14.xml"
_RIBBON_TYPE = "http://schemas.microsoft.com/office/2007/relationships/ui/extensibility"
_PROPERTIES = (
    '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n<cp:coreProperties '
    'xmlns:cp="http://schemas.openxmlformats.org/package/2006/metadata/core-properties" '
    'xmlns:dc="http://purl.org/dc/elements/1.1/"><dc:title>xlmort</dc:title>'
    "<dc:description>Mortality models, life tables and prices</dc:description>"
    f"<cp:version>{xlmort.__version__}</cp:version></cp:coreProperties>"
)


def build_addin(runtime: Runtime) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, ADDIN_FILE)
        with ExcelFile.create_new(path) as addin:
            project = addin.vba_project()
            project.delete_module("Module1")
            for file_name, source in vba_modules(runtime).items():
                name, suffix = file_name.split(".")
                source = source.replace("\n", "\r\n")
                if name in project.module_names():
                    addin.set_module(name, source)
                else:
                    kind = VBAModuleKind.standard if suffix == "bas" else VBAModuleKind.other
                    project.add_module(name, source, kind=kind)
            addin.save()
        parts = read_parts(path.read_bytes())
    parts[_PROJECT] = _renamed(parts[_PROJECT], b"VBAProject", b"xlmort")
    parts["docProps/core.xml"] = _PROPERTIES.encode()
    parts[_RIBBON] = ribbon_xml()
    relationship = f'<Relationship Id="rIdRibbon" Type="{_RIBBON_TYPE}" Target="{_RIBBON}"/>'
    replace_once(parts, "_rels/.rels", "</Relationships>", f"{relationship}</Relationships>")
    return write_parts(parts)


def runtime_of(xlam: bytes) -> Runtime:
    """The Python that a built add-in will start."""
    try:
        project = parse_vba_project(CFB.from_bytes(read_parts(xlam)[_PROJECT]))
        return recorded_runtime(project.get_module(Path(SETTINGS_MODULE).stem).source)
    except Exception as error:  # a damaged file can fail in the zip, the container, the project or the record
        raise InputError(f"{ADDIN_FILE} is damaged, or is not xlmort's add-in. Run xlmort install.") from error


def _renamed(project: bytes, old: bytes, new: bytes) -> bytes:
    """The name stands in the dir stream's PROJECTNAME record (MS-OVBA 2.3.4.2.1) and in the PROJECT stream."""
    container = CFB.from_bytes(project)
    old_record, new_record = (struct.pack("<HI", 4, len(name)) + name for name in (old, new))
    directory = decompress(container.get_stream_in_storage("VBA", "dir"))
    container.write_stream_in_storage("VBA", "dir", compress(directory.replace(old_record, new_record, 1)))
    container.write_stream("PROJECT", container.get_stream("PROJECT").replace(b'Name="%s"' % old, b'Name="%s"' % new))
    return container.to_bytes()
