//! The messages that ask a server for the time of day (RFC 4330). Any bytes at all may come in answer.

const LENGTH: usize = 48;
/// Where the times are: the one that the client sent, as the server repeats it, and that at which a message left.
const ORIGIN: usize = 24;
const SENT: usize = 40;
/// The first byte has a warning in its top two bits, then the version, and the sender's role in its low three.
const VERSION_4: u8 = 4 << 3;
const CLIENT: u8 = 3;
const SERVER: u8 = 4;
const UNSYNCHRONISED: u8 = 3;
/// The seconds from 1900, where the protocol starts to count, to 1970.
const BEFORE_1970: u32 = 2_208_988_800;

/// The question. Where its time belongs it has `secret`, which only a true answer can repeat.
pub fn request(secret: u64) -> [u8; LENGTH] {
    let mut message = [0; LENGTH];
    message[0] = VERSION_4 | CLIENT;
    message[SENT..].copy_from_slice(&secret.to_be_bytes());
    message
}

/// The nanoseconds since 1970 at which `message` was sent, if it answers that question and its server knows the time.
pub fn read_answer(message: &[u8], secret: u64) -> Option<u64> {
    let message = message.first_chunk::<LENGTH>()?;
    let time_at = |offset: usize| u64::from_be_bytes(core::array::from_fn(|index| message[offset + index]));
    // The second byte counts the steps from a reference clock. Zero is a refusal.
    let is_sound = message[0] & 7 == SERVER && message[0] >> 6 != UNSYNCHRONISED && (1..16).contains(&message[1]);
    let sent = Some(time_at(SENT)).filter(|&sent| is_sound && sent != 0 && time_at(ORIGIN) == secret)?;
    // The seconds wrap around in 2036, so this is right from 1970 to 2106.
    let seconds = ((sent >> 32) as u32).wrapping_sub(BEFORE_1970);
    Some(u64::from(seconds) * 1_000_000_000 + (((sent & 0xffff_ffff) * 1_000_000_000) >> 32))
}
