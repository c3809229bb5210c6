//! Files as people save them, and output that leaves their files alone.

use std::fs::File;

use crate::support::{BAKERY_DOMAIN, BAKERY_PROBLEM, Folder, Run};

#[test]
fn every_way_to_save_a_task_and_a_plan_gives_the_same_result() {
    let clean = Folder::bakery().run("domain problem --shortest").expect(0, "gâteau");
    let savers: [fn(&str) -> Vec<u8>; 8] = [
        |text| format!("\u{feff}{text}").into(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.chars().map(|character| character as u8).collect(),
        |text| text.replace('\n', "\r\n").into(),
        |text| text.replace('\n', "\r").into(),
        |text| text.replace("  ", "\t").replace(' ', "\u{a0}").into(),
        |text| text.replace('â', "a\u{302}").into(),
        |text| text.to_uppercase().into(),
    ];
    for save in savers {
        let folder = Folder::with_files(save(BAKERY_DOMAIN), save(BAKERY_PROBLEM));
        assert_eq!(folder.run("domain problem --shortest"), clean);
        folder.write("plan", save(&clean.out));
        folder.run("validate domain problem plan").expect(0, "valid: 3 steps");
    }
}

#[test]
fn input_may_come_from_standard_input_or_share_a_file() {
    let folder = Folder::bakery();
    let clean = folder.run("domain problem");
    let problem = File::open(folder.path("problem")).unwrap();
    assert_eq!(Run::from(folder.command("domain -").stdin(problem).output().unwrap()), clean);
    folder.write("both", format!("{BAKERY_DOMAIN}{BAKERY_PROBLEM}"));
    assert_eq!(folder.run("both both"), clean);
    folder.run("problem domain").expect(31, "swapped");
    folder.run("check problem").expect(31, "this is a problem");
}

#[test]
fn no_output_replaces_an_input() {
    let folder = Folder::bakery();
    std::fs::hard_link(folder.path("problem"), folder.path("twin")).unwrap();
    let mut names = vec!["problem", "./problem", "twin"];
    #[cfg(unix)]
    names.extend(std::os::unix::fs::symlink("problem", folder.path("link")).map(|()| "link"));
    for name in names {
        folder.run(&format!("domain problem --plan-file {name}")).expect(36, "is an input");
    }
    let mut redirected = folder.command("domain - --plan-file problem");
    Run::from(redirected.stdin(File::open(folder.path("problem")).unwrap()).output().unwrap())
        .expect(36, "is an input");
    assert_eq!(folder.read("problem"), BAKERY_PROBLEM);
    folder.run("domain problem --plan-file nowhere/plan").expect(36, "folder does not exist");
}

#[cfg(unix)]
#[test]
fn a_plan_file_is_written_through_a_link() {
    let folder = Folder::bakery();
    std::os::unix::fs::symlink("real", folder.path("link")).unwrap();
    folder.run("domain problem --plan-file link").expect(0, "");
    assert!(folder.path("link").is_symlink() && folder.read("real").contains("(bake)"));
}
