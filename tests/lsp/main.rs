//! `apf lsp`, driven over standard input and output.

mod client;
mod names;
mod protocol;
mod verdicts;

#[test]
#[ignore = "needs Neovim"]
fn neovim_with_our_plugin() {
    let output = std::process::Command::new("nvim")
        .args(["--headless", "--clean", "-n", "--cmd", "set runtimepath^=editors/vim"])
        .args(["-c", "luafile editors/vim/test/run.lua"])
        .env("APF", env!("CARGO_BIN_EXE_apf"))
        .env("XDG_CACHE_HOME", env!("CARGO_TARGET_TMPDIR"))
        .env("XDG_STATE_HOME", env!("CARGO_TARGET_TMPDIR"))
        .current_dir(env!("CARGO_MANIFEST_DIR"))
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}
