"""What an ELF file holds: its bytes, its symbols, and code that a small image should not link."""

import re
from dataclasses import dataclass
from pathlib import Path

from elftools.elf.constants import SH_FLAGS
from elftools.elf.elffile import ELFFile
from elftools.elf.sections import SymbolTableSection

# Each pattern fits both of Rust's manglings, and the run-time library's plain names.
UNWANTED = {
    "panic": re.compile(r"panic|rust_begin_unwind|unwrap_failed|_fail(17h|$)"),
    "fmt": re.compile(r"4core3fmt|core\.\.fmt"),
    "float": re.compile(r"__aeabi_(c?[fd][a-z2]|u?[il]2[fd])|__[a-z]+[sd]f([23]|[sd]i)?$|5float"),
    "division": re.compile(r"__aeabi_u?[il]div|__u?(div|mod|divmod)[sdt]i[34]|_div_rem"),
    "allocator": re.compile(r"__rust_(de|re)?alloc|5alloc|malloc"),
}


@dataclass(frozen=True)
class Symbol:
    """A function or a constant."""

    name: str
    address: int
    size: int


@dataclass(frozen=True)
class Image:
    """A linked program."""

    path: Path
    entry: int
    sections: dict[int, bytes]
    symbols: list[Symbol]

    @classmethod
    def load(cls, path: Path) -> "Image":
        """Reads the ELF file at `path`."""
        with path.open("rb") as file:
            elf = ELFFile(file)
            sections = {
                section["sh_addr"]: section.data()
                for section in elf.iter_sections("SHT_PROGBITS")
                if section["sh_flags"] & SH_FLAGS.SHF_ALLOC and section["sh_size"]
            }
            table = elf.get_section_by_name(".symtab")
            if not isinstance(table, SymbolTableSection):
                raise TypeError(f"{path} has no symbols")
            symbols = [
                Symbol(symbol.name, symbol["st_value"], symbol["st_size"])
                for symbol in table.iter_symbols()
                if symbol["st_info"]["type"] in ("STT_FUNC", "STT_OBJECT")
            ]
            return cls(path, elf["e_entry"], sections, symbols)

    @property
    def flash(self) -> int:
        """The bytes of code, constants and initial values."""
        return sum(map(len, self.sections.values()))

    def halfword(self, address: int) -> int:
        """The 16 bits at `address`."""
        start = max(start for start in self.sections if start <= address)
        return int.from_bytes(self.sections[start][address - start :][:2], "little")

    def unwanted(self) -> list[str]:
        """The kinds of `UNWANTED` code that are linked."""
        return [
            kind
            for kind, pattern in UNWANTED.items()
            if any(pattern.search(symbol.name) for symbol in self.symbols)
        ]
