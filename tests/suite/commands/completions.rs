//! `completions`.

use crate::support::Program;

#[tokio::test]
async fn bash_completes_commands_and_flags() {
    let script = Program::new(&["completions", "bash"]).run().await.success();
    let complete = async |words: &str| {
        let ask = format!(
            "{script}\nCOMP_WORDS=(fieldgate {words}); COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1))\n\
             _fieldgate fieldgate \"${{COMP_WORDS[-1]}}\" \"${{COMP_WORDS[-2]}}\"; echo ${{COMPREPLY[@]}}"
        );
        Program::other("bash", &[]).stdin(ask).run().await.success()
    };

    assert_eq!(complete("ini").await, "init\n");
    assert_eq!(complete("policy diff --fail").await, "--fail-on-gain\n");
}

#[tokio::test]
async fn other_shells_have_a_script_and_an_unknown_one_is_refused() {
    for shell in ["zsh", "fish", "powershell", "elvish"] {
        let script = Program::new(&["completions", shell]).run().await.success();
        assert!(script.contains("fail-on-gain"), "{shell}");
    }
    let error = Program::new(&["completions", "csh"]).run().await.failure();
    assert!(error.contains("possible values: bash"), "{error}");
}
