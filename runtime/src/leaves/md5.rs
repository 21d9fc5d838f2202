//! MD5, for which a core has no instructions. Code with no checks of bounds is still quicker than the JDK's.

use burin_abi::leaf;
use burin_abi::object::array_data_offset;

leaf! {
    pub(super) unsafe fn md5(state: *mut [u32; 4], data: *const [u8; 64], at: usize, blocks: u32) -> bool {
        // SAFETY: the caller has checked the bounds. Another thread may be changing either array, so both are copied.
        unsafe {
            let place = state.byte_add(array_data_offset(2) as usize);
            let mut state = place.read();
            for block in 0..blocks as usize {
                ::md5::block_api::compress(&mut state, &[data.byte_add(at).add(block).read()]);
            }
            place.write(state);
        }
        true
    }
}
