//! The devices. A driver knows its registers and keeps no policy.

pub mod bcm2711;
pub mod gic;
pub mod pl011;
