fn main() -> std::process::ExitCode {
    fracc::cli::main()
}
