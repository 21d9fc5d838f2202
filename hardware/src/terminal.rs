//! Text on a framebuffer.
//!
//! Reading a framebuffer is slow, since it is not cached. So scrolling moves characters, never pixels, and only the
//! cells that then differ from the screen are drawn. Text is UTF-8, of which Latin-1 has glyphs. A terminal's escape
//! sequences are skipped.

use alloc::vec;
use alloc::vec::Vec;

use embedded_graphics::image::GetPixel;
use embedded_graphics::mono_font::{MonoFont, iso_8859_1};
use embedded_graphics::pixelcolor::BinaryColor;
use embedded_graphics::prelude::{OriginDimensions, Point};

/// The colour of text, on black.
pub const INK: u32 = 0xd0_d0d0;
const TAB_STOP: usize = 8;
/// A screen this wide gets the larger font.
const WIDE: u32 = 1024;
const BLANK: u8 = b' ';
const ESCAPE: u8 = 0x1b;

#[derive(Clone, Copy)]
enum State {
    Text,
    /// After the first byte of a character in U+0080 to U+00FF.
    Latin1(u8),
    Escape,
    /// After `ESC [`.
    Sequence,
}

/// A grid of characters, and what the screen shows of it.
pub struct Terminal {
    font: &'static MonoFont<'static>,
    columns: usize,
    /// Latin-1, row by row.
    cells: Vec<u8>,
    shown: Vec<u8>,
    /// The first cell of the cursor's row, and its column. That is `columns` when the row is full.
    row: usize,
    column: usize,
    state: State,
}

impl Terminal {
    /// An empty terminal for a black screen of this size, which holds at least one character.
    pub fn new(width: u32, height: u32) -> Self {
        let font = if width >= WIDE { &iso_8859_1::FONT_10X20 } else { &iso_8859_1::FONT_8X13 };
        let columns = (width / font.character_size.width) as usize;
        let cells = vec![BLANK; columns * (height / font.character_size.height) as usize];
        Self { font, columns, shown: cells.clone(), cells, row: 0, column: 0, state: State::Text }
    }

    /// Takes in output. A character or a sequence may span calls.
    pub fn write(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            match (core::mem::replace(&mut self.state, State::Text), byte) {
                (State::Latin1(first), 0x80..0xc0) => self.put(first << 6 | byte & 0x3f),
                (State::Escape, b'[') | (State::Sequence, 0x20..0x40) => self.state = State::Sequence,
                (State::Escape | State::Sequence, b' '..=b'~') => {}
                (_, ESCAPE) => self.state = State::Escape,
                (_, b'\n') => self.next_row(),
                (_, b'\r') => self.column = 0,
                (_, b'\t') => self.column = (self.column + 1).next_multiple_of(TAB_STOP).min(self.columns),
                (_, b'\x08') => self.column = self.column.saturating_sub(1),
                (_, b' '..=b'~') => self.put(byte),
                (_, 0xc2 | 0xc3) => self.state = State::Latin1(byte),
                (_, 0xc4..) => self.put(b'?'),
                _ => {}
            }
        }
    }

    fn put(&mut self, character: u8) {
        if self.column == self.columns {
            self.next_row();
        }
        self.cells[self.row + self.column] = character;
        self.column += 1;
    }

    fn next_row(&mut self) {
        self.column = 0;
        if self.row + self.columns < self.cells.len() {
            self.row += self.columns;
        } else {
            self.cells.copy_within(self.columns.., 0);
            self.cells[self.row..].fill(BLANK);
        }
    }

    /// Notes that the screen has been painted black.
    pub fn forget_screen(&mut self) {
        self.shown.fill(BLANK);
    }

    /// Brings the screen up to date. `paint` sets the pixel at a column and a row to a colour.
    pub fn draw(&mut self, mut paint: impl FnMut(u32, u32, u32)) {
        let size = self.font.character_size;
        for (index, (&cell, shown)) in self.cells.iter().zip(&mut self.shown).enumerate() {
            if core::mem::replace(shown, cell) == cell {
                continue;
            }
            let to =
                (index as u32 % self.columns as u32 * size.width, index as u32 / self.columns as u32 * size.height);
            dots(self.font, cell.into())
                .for_each(|(x, y, is_on)| paint(to.0 + x, to.1 + y, if is_on { INK } else { 0 }));
        }
    }
}

/// Each pixel of a character's glyph: its column, its row, and whether it is inked.
fn dots(font: &MonoFont<'static>, character: char) -> impl Iterator<Item = (u32, u32, bool)> {
    let (size, index) = (font.character_size, font.glyph_mapping.index(character) as u32);
    let in_row = font.image.size().width / size.width;
    let corner = Point::new((index % in_row * size.width) as i32, (index / in_row * size.height) as i32);
    let is_on = move |x, y| font.image.pixel(corner + Point::new(x as i32, y as i32)) == Some(BinaryColor::On);
    (0..size.height).flat_map(move |y| (0..size.width).map(move |x| (x, y, is_on(x, y))))
}

/// A character in the larger font, row by row. The lowest of each row's ten bits is at the left.
pub fn glyph(character: char) -> [u32; 20] {
    let mut rows = [0; _];
    dots(&iso_8859_1::FONT_10X20, character).for_each(|(x, y, is_on)| rows[y as usize] |= u32::from(is_on) << x);
    rows
}

#[cfg(test)]
mod tests {
    use alloc::string::String;

    use super::*;

    /// What a terminal of ten columns and three rows holds after `text`, which arrives a byte at a time.
    fn rows(text: &str) -> Vec<String> {
        let mut terminal = Terminal::new(80, 39);
        text.bytes().for_each(|byte| terminal.write(&[byte]));
        let rows = terminal.cells.chunks(10).map(|row| row.iter().map(|&cell| char::from(cell)).collect::<String>());
        rows.map(|row| row.trim_end().into()).collect()
    }

    #[test]
    fn lines_wrap_and_scroll() {
        assert_eq!(rows("0123456789\nab"), ["0123456789", "ab", ""]);
        assert_eq!(rows("gone\n0123456789ab\nc"), ["0123456789", "ab", "c"]);
    }

    #[test]
    fn controls_move_the_cursor_and_sequences_are_skipped() {
        assert_eq!(rows("abc\rx\ty\x08z\n\x1b[1;31mred\x1b[0m\t\t!"), ["xbc     z", "red", "!"]);
    }

    #[test]
    fn what_latin_1_lacks_is_one_question_mark() {
        assert_eq!(rows("é£→😀.")[0], "é£??.");
    }

    #[test]
    fn only_changed_cells_are_drawn() {
        let mut terminal = Terminal::new(80, 39);
        let mut after = |text: &str| {
            let mut pixels = Vec::new();
            terminal.write(text.as_bytes());
            terminal.draw(|x, y, colour| pixels.push((x, y, colour)));
            pixels
        };
        assert_eq!(after("ab\n").len(), 2 * 8 * 13);
        let bar = after(" |");
        let inked: Vec<_> = bar.iter().filter(|pixel| pixel.2 == INK).collect();
        assert!(bar.iter().all(|&(x, y, _)| (8..16).contains(&x) && (13..26).contains(&y)));
        assert!(inked.len() > 6 && inked.iter().all(|pixel| pixel.0 == inked[0].0), "{inked:?}");
        assert_eq!(after("\r |"), []);
    }
}
