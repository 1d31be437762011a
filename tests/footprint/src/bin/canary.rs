//! Links what the symbol check looks for, to show that the check finds it.

#![no_std]
#![no_main]

use core::fmt::{self, Write};
use core::hint::black_box;

use footprint::{answer, send};

footprint::entry!(job);

fn job(address: u8) -> Option<()> {
    answer([10, 20][usize::from(address)]);
    answer(100 / i32::from(address));
    answer((black_box(f32::from(address)) * 2.5) as i32);
    write!(black_box(&mut Text as &mut dyn Write), "{address}").ok()
}

struct Text;

impl Write for Text {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        send(text.as_bytes());
        Ok(())
    }
}
