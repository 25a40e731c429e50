#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    monodromy::fuzzing::points(bytes);
});
