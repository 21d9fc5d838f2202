//! Launches images in QEMU.
