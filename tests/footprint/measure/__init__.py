"""Runs the Cortex-M0 images and judges their figures. Start it with `cargo xtask footprint`."""
