//! Starts `program`, which `cargo xtask package` makes from the file named after the driver.

#![cfg_attr(target_os = "none", no_std, no_main)]

#[allow(dead_code, reason = "each program uses a part of it")]
mod bench;
mod program;

#[cfg(not(target_os = "none"))]
fn main() {
    program::run();
}

#[cfg(target_os = "none")]
#[unsafe(no_mangle)]
extern "C" fn _start() -> ! {
    program::run();
    loop {}
}

#[cfg(target_os = "none")]
#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    loop {}
}
