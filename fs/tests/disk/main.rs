//! ext4 and the page cache, on disks in RAM. `e2fsck`, `mke2fs` and `debugfs` are the judges of the format.

mod cache;
mod failures;
mod hostile;
mod linux;
mod power_cuts;
mod support;
mod workload;
