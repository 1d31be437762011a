//! A firmware image, as the linker wrote it.

use std::fs;
use std::path::PathBuf;

use object::elf::PT_LOAD;
use object::read::elf::{ElfFile32, ProgramHeader};
use object::{LittleEndian, Object, ObjectSymbol};

pub(crate) struct Image {
    pub(crate) path: PathBuf,
    pub(crate) bytes: Vec<u8>,
}

impl Image {
    pub(crate) fn open(path: PathBuf) -> Self {
        let bytes = fs::read(&path).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
        Self { path, bytes }
    }

    pub(crate) fn address_of(&self, name: &str) -> u32 {
        let elf = self.elf();
        let symbol = elf.symbol_by_name(name);
        let address = symbol
            .unwrap_or_else(|| panic!("no symbol {name}"))
            .address();
        address.try_into().unwrap()
    }

    /// What a probe writes to flash, and where.
    pub(crate) fn flash(&self) -> Vec<(u32, &[u8])> {
        let headers = self.elf().elf_program_headers().iter();
        headers
            .filter(|header| header.p_type(LittleEndian) == PT_LOAD)
            .map(|header| {
                let data = header.data(LittleEndian, &self.bytes[..]).unwrap();
                (header.p_paddr(LittleEndian), data)
            })
            .filter(|(_, data)| !data.is_empty())
            .collect()
    }

    fn elf(&self) -> ElfFile32<'_, LittleEndian> {
        ElfFile32::parse(&self.bytes[..]).unwrap()
    }
}
