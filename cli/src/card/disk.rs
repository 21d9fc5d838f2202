//! A disk image: a master boot record, and one FAT32 partition. The same files give the same bytes.

use std::fs::File;
use std::io::{self, Cursor, Seek, Write};
use std::os::unix::fs::FileExt;

use fatfs::{Date, DateTime, FatType, FileSystem, FormatVolumeOptions, FsOptions, Time, TimeProvider};

const SECTOR: u64 = 512;
/// Cards erase in blocks of up to this size.
const PARTITION_START: u64 = 4 << 20;
/// A disk's size is a multiple of this. QEMU wants a power of two, which the usual size is.
const SIZE_STEP: u64 = 128 << 20;
/// Small enough that the smallest disk has the 65,525 clusters that make a volume FAT32.
const CLUSTER: u32 = 1024;
/// How much is written at a time.
const BLOCK: usize = 1 << 20;

#[derive(Debug)]
struct FirstDay;

impl TimeProvider for FirstDay {
    fn get_current_date(&self) -> Date {
        Date { year: 1980, month: 1, day: 1 }
    }

    fn get_current_date_time(&self) -> DateTime {
        DateTime { date: self.get_current_date(), time: Time { hour: 0, min: 0, sec: 0, millis: 0 } }
    }
}

/// Turns the empty `disk` into one that holds `files`, with as much room again for replacing them.
pub fn write(disk: &mut File, files: &[(&str, Vec<u8>)]) -> io::Result<()> {
    let content: u64 = files.iter().map(|file| file.1.len() as u64).sum();
    let size = (2 * (PARTITION_START + content)).next_multiple_of(SIZE_STEP);
    let mut partition = Cursor::new(vec![0; (size - PARTITION_START) as usize]);
    let format = FormatVolumeOptions::new().fat_type(FatType::Fat32).bytes_per_cluster(CLUSTER);
    fatfs::format_volume(&mut partition, format.volume_label(*b"BURIN      "))?;
    partition.rewind()?;
    let volume = FileSystem::new(&mut partition, FsOptions::new().time_provider(&FirstDay))?;
    for (name, bytes) in files {
        let mut file = volume.root_dir().create_file(name)?;
        file.write_all(bytes).and_then(|()| file.flush())?;
    }
    volume.unmount()?;

    // The volume was made in memory, since it takes a seek for each cluster. What is still zero stays a hole.
    disk.set_len(size)?;
    disk.write_all(&boot_record(size))?;
    let blocks = partition.get_ref().chunks(BLOCK).zip((PARTITION_START..).step_by(BLOCK));
    let zeros = vec![0; BLOCK];
    blocks.filter(|(block, _)| **block != zeros).try_for_each(|(block, at)| disk.write_all_at(block, at))
}

fn boot_record(size: u64) -> [u8; SECTOR as usize] {
    const FIRST_ENTRY: usize = 446;
    const ACTIVE: u8 = 0x80;
    const FAT32_BY_SECTOR: u8 = 0x0c;
    /// In place of a cylinder, head and sector: "use the sector's number".
    const BEYOND_GEOMETRY: [u8; 3] = [0xfe, 0xff, 0xff];
    let sectors = |bytes: u64| ((bytes / SECTOR) as u32).to_le_bytes();
    let (start, length) = (sectors(PARTITION_START), sectors(size - PARTITION_START));
    let entry = [&[ACTIVE][..], &BEYOND_GEOMETRY, &[FAT32_BY_SECTOR], &BEYOND_GEOMETRY, &start, &length].concat();
    let mut record = [0; _];
    record[FIRST_ENTRY..][..entry.len()].copy_from_slice(&entry);
    record[SECTOR as usize - 2..].copy_from_slice(&[0x55, 0xaa]);
    record
}
