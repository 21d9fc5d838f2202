//! A card image: a master boot record, a FAT32 partition to boot from, and perhaps an ext4 partition for `/data`.
//! With no such partition, the same files give the same bytes.

use std::fs::File;
use std::io::{self, Cursor, Read, Seek, Write};
use std::ops::Range;
use std::os::unix::fs::FileExt;

use burin_fs::partitions::{LINUX, SIGNATURE, TABLE};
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
/// The type of the boot partition.
const FAT32_BY_SECTOR: u8 = 0x0c;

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

/// Turns the empty `disk` into one that holds `files`, with as much room again for replacing them. `data` is the size
/// of the second partition.
pub fn write(disk: &mut File, files: &[(&str, Vec<u8>)], data: Option<u64>) -> io::Result<()> {
    let content: u64 = files.iter().map(|file| file.1.len() as u64).sum();
    let size = (2 * (PARTITION_START + content)).next_multiple_of(SIZE_STEP);
    let mut partition = Cursor::new(vec![0; (size - PARTITION_START) as usize]);
    let format = FormatVolumeOptions::new().fat_type(FatType::Fat32).bytes_per_cluster(CLUSTER);
    fatfs::format_volume(&mut partition, format.volume_label(*b"BURIN      "))?;
    partition.rewind()?;
    store(&mut partition, files, &mut |_| {})?;

    // The volume was made in memory, since it takes a seek for each cluster. What is still zero stays a hole.
    let end = size + data.unwrap_or(0);
    if u32::try_from(end / SECTOR).is_err() {
        return Err(io::Error::other("a card's partitions must end within 2 TiB"));
    }
    disk.set_len(end)?;
    disk.write_all(&boot_record([(FAT32_BY_SECTOR, PARTITION_START..size), (LINUX, size..end)]))?;
    write_changes(disk, PARTITION_START, partition.get_ref())?;
    data.map_or(Ok(()), |_| crate::disk::format(disk, size..end))
}

/// Replaces `files` in the boot partition of a card image, and writes to no other. `on_kept` is told of each old file
/// that it has renamed.
pub fn update(disk: &File, files: &[(&str, Vec<u8>)], on_kept: &mut dyn FnMut(&str)) -> io::Result<()> {
    let mut record = [0; SECTOR as usize];
    let is_read = disk.read_exact_at(&mut record, 0).is_ok();
    let [start, length] = [8, 12].map(|at| record[TABLE + at..].first_chunk().map_or(0, |it| u32::from_le_bytes(*it)));
    let [start, length] = [start, length].map(|sectors| u64::from(sectors) * SECTOR);
    let is_card = is_read && record.ends_with(&SIGNATURE) && record[TABLE + 4] == FAT32_BY_SECTOR;
    if !is_card || start + length > disk.metadata()?.len() || length >= 1 << 32 {
        return Err(io::Error::other("it is not a card image"));
    }
    // The image changes only once all the files have been seen to fit.
    let mut partition = Cursor::new(vec![0; length as usize]);
    disk.read_exact_at(partition.get_mut(), start)?;
    store(&mut partition, files, on_kept)?;
    write_changes(disk, start, partition.get_ref()).and_then(|()| disk.sync_all())
}

/// A text file that differs from its new version may have been edited, so it is kept under another name.
fn store(partition: &mut Cursor<Vec<u8>>, files: &[(&str, Vec<u8>)], on_kept: &mut dyn FnMut(&str)) -> io::Result<()> {
    let volume = FileSystem::new(partition, FsOptions::new().time_provider(&FirstDay))?;
    for (name, bytes) in files {
        let (root, mut old) = (volume.root_dir(), Vec::new());
        if name.ends_with(".txt")
            && root.open_file(name).and_then(|mut file| file.read_to_end(&mut old)).is_ok()
            && old != *bytes
        {
            let mut names = (1..).map(|number| format!("{name}.~{number}~"));
            let copy = names.find(|copy| root.open_file(copy).is_err()).expect("some name is free");
            root.rename(name, &root, &copy)?;
            on_kept(&format!("{name} as {copy}"));
        }
        let mut file = root.create_file(name)?;
        file.truncate().and_then(|()| file.write_all(bytes)).and_then(|()| file.flush())?;
    }
    volume.unmount()
}

/// Writes those blocks of `bytes` that differ from what the disk has at `start`.
fn write_changes(disk: &File, start: u64, bytes: &[u8]) -> io::Result<()> {
    let mut old = vec![0; BLOCK];
    for (block, at) in bytes.chunks(BLOCK).zip((start..).step_by(BLOCK)) {
        disk.read_exact_at(&mut old[..block.len()], at)?;
        if !old.starts_with(block) {
            disk.write_all_at(block, at)?;
        }
    }
    Ok(())
}

/// The record for partitions of these types and places. One that is empty is left out.
fn boot_record(partitions: [(u8, Range<u64>); 2]) -> [u8; SECTOR as usize] {
    const ACTIVE: u8 = 0x80;
    /// In place of a cylinder, head and sector: "use the sector's number".
    const BEYOND_GEOMETRY: [u8; 3] = [0xfe, 0xff, 0xff];
    let sectors = |bytes: u64| ((bytes / SECTOR) as u32).to_le_bytes();
    let entry = |(kind, place): (u8, Range<u64>)| {
        let flags = if kind == FAT32_BY_SECTOR { ACTIVE } else { 0 };
        let (start, length) = (sectors(place.start), sectors(place.end - place.start));
        [&[flags][..], &BEYOND_GEOMETRY, &[kind], &BEYOND_GEOMETRY, &start, &length].concat()
    };
    let table = Vec::from_iter(partitions.into_iter().filter(|(_, place)| !place.is_empty()).flat_map(entry));
    let mut record = [0; _];
    record[TABLE..][..table.len()].copy_from_slice(&table);
    record[SECTOR as usize - SIGNATURE.len()..].copy_from_slice(&SIGNATURE);
    record
}
