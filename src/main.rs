//! The `algs` binary.

fn main() -> std::process::ExitCode {
    algshapes::cli_main()
}
