fn main() -> std::process::ExitCode {
    apf::run()
}
