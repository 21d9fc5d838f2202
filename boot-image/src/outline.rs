//! Cuts a class file down to its *outline*, which is all that a Java compiler reads of it.
//!
//! An outline has every declaration, with its signature, annotations and constant value, and no code. The JDK's own
//! `ct.sym`, which `javac --release` compiles against, holds the same. It compresses to about a fifth of the class.
//!
//! Most of a class file is its constant pool, and most of that serves the code. Taking entries out would change the
//! numbers of the others, and every attribute would have to be understood and rewritten. So an entry that nothing
//! names any more stays, as an empty string, which compresses to almost nothing. To find those that are named, any two
//! bytes of what is kept are taken for an entry's number, as a conservative collector takes any word for a pointer.

const UTF8: u8 = 1;
const LONG: u8 = 5;
const DOUBLE: u8 = 6;
const EMPTY_STRING: [u8; 3] = [UTF8, 0, 0];

/// The attributes that only running the class needs.
const DROPPED: [&[u8]; 2] = [b"Code", b"BootstrapMethods"];

/// The flags of a member that a compiler skips, such as a lambda's body: private and synthetic.
const HIDDEN: u16 = 0x0002 | 0x1000;

struct Reader<'a> {
    rest: &'a [u8],
    /// The bytes of each entry of the constant pool, by its number. Some numbers have none.
    pool: Vec<&'a [u8]>,
}

fn number(bytes: &[u8]) -> u16 {
    u16::from_be_bytes([bytes[0], bytes[1]])
}

impl<'a> Reader<'a> {
    fn take(&mut self, len: usize) -> Option<&'a [u8]> {
        self.rest.split_off(..len)
    }

    fn read_pool(&mut self) -> Option<()> {
        let count = usize::from(number(self.take(2)?));
        self.pool.push(&[]);
        while self.pool.len() < count {
            let tag = *self.rest.first()?;
            let len = match tag {
                UTF8 => 3 + usize::from(number(self.rest.get(1..3)?)),
                LONG | DOUBLE => 9,
                _ if names_a_string(tag) => 3,
                // A method handle.
                15 => 4,
                // An `int`, a `float`, or something that names two other entries.
                3 | 4 | 9..=12 | 17 | 18 => 5,
                _ => return None,
            };
            let entry = self.take(len)?;
            self.pool.push(entry);
            self.pool.extend(matches!(tag, LONG | DOUBLE).then_some(&[][..]));
        }
        Some(())
    }

    /// Reads a count and that many items, and returns the same for the items that `read` keeps.
    fn list(&mut self, read: fn(&mut Self) -> Option<Option<Vec<u8>>>) -> Option<Vec<u8>> {
        let mut kept = Vec::new();
        for _ in 0..number(self.take(2)?) {
            kept.extend(read(self)?);
        }
        Some([&(kept.len() as u16).to_be_bytes()[..], &kept.concat()].concat())
    }

    fn attribute(&mut self) -> Option<Option<Vec<u8>>> {
        let head = self.take(6)?;
        let body = self.take(u32::from_be_bytes(*head.last_chunk()?) as usize)?;
        let name = self.pool.get(usize::from(number(head)))?.get(EMPTY_STRING.len()..)?;
        Some((!DROPPED.contains(&name)).then(|| [head, body].concat()))
    }

    fn member(&mut self) -> Option<Option<Vec<u8>>> {
        let head = self.take(6)?;
        let attributes = self.list(Self::attribute)?;
        Some((number(head) & HIDDEN != HIDDEN).then(|| [head, &attributes].concat()))
    }
}

/// Whether an entry with this tag is only the number of a string: a class, a literal, a method type, a module or a
/// package.
fn names_a_string(tag: u8) -> bool {
    matches!(tag, 7 | 8 | 16 | 19 | 20)
}

/// The numbers of the entries that `entry` names, if a declaration can name it.
fn parts(entry: &[u8]) -> Option<&[u8]> {
    const NAME_AND_TYPE: u8 = 12;
    match *entry.first()? {
        UTF8 | 3..=DOUBLE => Some(&[]),
        tag if names_a_string(tag) || tag == NAME_AND_TYPE => Some(&entry[1..]),
        _ => None,
    }
}

/// The outline of `class`, unless that is no class file.
pub(crate) fn outline(class: &[u8]) -> Option<Vec<u8>> {
    let mut reader = Reader { rest: class, pool: Vec::new() };
    reader.take(8)?;
    reader.read_pool()?;
    let names = reader.take(8)?;
    let interfaces = reader.take(2 * usize::from(number(&names[6..])))?;
    let (fields, methods) = (reader.list(Reader::member)?, reader.list(Reader::member)?);
    let body = [names, interfaces, &fields, &methods, &reader.list(Reader::attribute)?].concat();

    let mut is_named = vec![false; reader.pool.len()];
    for index in body.windows(2).map(number).map(usize::from) {
        let Some(parts) = reader.pool.get(index).and_then(|entry| parts(entry)) else { continue };
        for index in parts.chunks(2).map(number).map(usize::from).chain([index]) {
            *is_named.get_mut(index)? = true;
        }
    }
    let mut out = class[..10].to_vec();
    for (entry, is_named) in reader.pool.into_iter().zip(is_named) {
        // A `long` or a `double` has two numbers, so one string could not take its place.
        let stays = is_named || matches!(entry.first(), None | Some(&(LONG | DOUBLE)));
        out.extend(if stays { entry } else { &EMPTY_STRING });
    }
    out.extend(body);
    Some(out)
}
