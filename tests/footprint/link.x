/* The emulator loads the segments and starts at `reset`, so there is no vector table. */
ENTRY(reset)

SECTIONS
{
  . = 0x10000000;
  .text : { *(.text .text.*) }
  .rodata : { *(.rodata .rodata.*) }

  . = 0x20000000;
  .data : { *(.data .data.*) }
  .bss (NOLOAD) : { *(.bss .bss.*) }

  /DISCARD/ : { *(.ARM.exidx .ARM.exidx.* .ARM.extab.*) }
}
