//! A Pi's screen. It shows the console's output, except while a program has taken it.
//!
//! The firmware is asked for a framebuffer at the first use, so a board with no screen pays one message.

use core::sync::atomic::Ordering::Relaxed;
use core::sync::atomic::{AtomicBool, AtomicU32};

use burin_hardware::mailbox::{self, Framebuffer};
use burin_hardware::terminal::Terminal;
use burin_platform::Pixels;

use crate::threads::Mutex;
use crate::{firmware, memory};

struct Screen {
    shape: Framebuffer,
    pixels: &'static [AtomicU32],
    terminal: Terminal,
    is_taken: bool,
}

/// The outer option is whether the firmware has been asked.
static SCREEN: Mutex<Option<Option<Screen>>> = Mutex::new(None);
static IS_WATCHED: AtomicBool = AtomicBool::new(false);

impl Screen {
    fn open() -> Option<Self> {
        let firmware = firmware::get()?;
        let shape = mailbox::open_screen(firmware)?;
        IS_WATCHED.store(mailbox::has_display(firmware), Relaxed);
        let pixels = memory::map_pixels(shape.start, shape.stride as usize * shape.height as usize);
        let mut screen = Self { shape, pixels, terminal: Terminal::new(shape.width, shape.height), is_taken: false };
        screen.clear();
        Some(screen)
    }

    fn clear(&mut self) {
        self.pixels.iter().for_each(|pixel| pixel.store(0, Relaxed));
        self.terminal.forget_screen();
    }

    fn draw(&mut self) {
        let Self { shape, pixels, terminal, .. } = self;
        terminal.draw(|x, y, colour| pixels[(y * shape.stride + x) as usize].store(colour, Relaxed));
    }
}

fn with<T>(work: impl FnOnce(&mut Screen) -> T) -> Option<T> {
    firmware::get()?;
    SCREEN.with(|screen| screen.get_or_insert_with(Screen::open).as_mut().map(work))
}

/// Whether something has been shown on a real display.
pub fn is_watched() -> bool {
    IS_WATCHED.load(Relaxed)
}

pub fn write(bytes: &[u8]) {
    with(|screen| {
        screen.terminal.write(bytes);
        if !screen.is_taken {
            screen.draw();
        }
    });
}

/// Blanks the screen and hands it to the program.
pub fn take() -> Option<Pixels> {
    with(|screen| {
        screen.is_taken = true;
        screen.clear();
        let Framebuffer { width, height, stride, .. } = screen.shape;
        Pixels { all: screen.pixels, width, height, stride }
    })
}

/// Shows the console again, with what was written meanwhile.
pub fn give_back() {
    with(|screen| {
        screen.is_taken = false;
        screen.clear();
        screen.draw();
    });
}
