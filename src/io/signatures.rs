//! Formats that are not read, known by their first bytes, so that an error can name them.

/// The offset of a signature, the signature, and the format's name.
const UNREAD: &[(usize, &[u8], &str)] = &[
    (0, b"GIF87a", "GIF"),
    (0, b"GIF89a", "GIF"),
    (8, b"WEBP", "WebP"),
    (4, b"ftyp", "HEIF, AVIF or MP4"),
    (4, b"jP  \r\n", "JPEG 2000"),
    (0, b"\xFF\x4F\xFF\x51", "JPEG 2000"),
    (4, b"JXL \r\n", "JPEG XL"),
    (0, b"8BPS\0", "Photoshop"),
    (0, b"\x76\x2F\x31\x01", "OpenEXR"),
    (128, b"DICM", "DICOM"),
    (344, b"n+1\0", "NIfTI"),
    (208, b"MAP ", "MRC"),
    (0, b"NRRD000", "NRRD"),
    (0, b"\x89HDF\r\n", "HDF5"),
    (0, b"CDF\x01", "NetCDF"),
    (0, b"CDF\x02", "NetCDF"),
    (0, b"PAR1\x15", "Parquet"),
    (0, b"%PDF-", "PDF"),
    (0, b"<svg", "SVG"),
    (0, b"<?xml", "XML"),
    (
        0,
        b"\xD0\xCF\x11\xE0",
        "Excel's .xls, or another of its age",
    ),
    (0, b"Octave-1-", "Octave's binary"),
    (0, b"\x1F\x8B\x08", "gzip"),
    (0, b"\xFD7zXZ", "xz"),
    (0, b"\x80\x04\x95", "Python's pickle"),
    (0, b"\x80\x05\x95", "Python's pickle"),
];

pub const WHAT_IS_READ: &str = "use CSV, .npy, .npz, .mat, FITS, TIFF, PNG, JPEG, BMP or PGM";

/// These may be all text, so their signature alone must tell.
const TEXT_FORMATS: [&str; 4] = ["NRRD", "PDF", "SVG", "XML"];

pub fn unread_format(bytes: &[u8]) -> Option<&'static str> {
    let matches = |(offset, signature, name): &&(usize, &[u8], &str)| {
        // A text grid's title may spell a signature, but has no control characters.
        let is_binary = bytes.iter().take(offset + 32).any(|&byte| byte < b'\t');
        let is_spelled = signature.iter().all(|byte| (b' '..=b'~').contains(byte));
        (is_binary || *offset == 0 && !is_spelled || TEXT_FORMATS.contains(name))
            && bytes
                .get(*offset..)
                .is_some_and(|rest| rest.starts_with(signature))
    };
    UNREAD.iter().find(matches).map(|entry| entry.2)
}
