#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| liftlab_fuzz::check(bytes, liftlab::Format::Alchemy));
