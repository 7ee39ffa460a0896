//! Memory over a long editing session. It counts allocations, so it is alone in its program.

use std::alloc::System;

use specmatch_analysis::Workspace;
use specmatch_engine::Limits;
use specmatch_retrieval::Options;
use stats_alloc::{INSTRUMENTED_SYSTEM, StatsAlloc};

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

fn bytes_in_use() -> usize {
    let stats = ALLOCATOR.stats();
    stats.bytes_allocated - stats.bytes_deallocated
}

#[test]
fn stays_flat_over_ten_thousand_edits() {
    let mut workspace = Workspace::new();
    workspace.set_builtin(false);
    let mut after_warming_up = 0;
    for edit in 0..10_000 {
        // Each edit brings names that no earlier one had.
        let text = format!(
            "def f{edit}: Int = {edit} component c{edit}(out y: Int) post y = f{edit}
             spec s(out y: Int) post y = f{edit} by c{edit}(y)"
        );
        workspace.set_file("main", text);
        let snapshot = workspace.snapshot();
        if edit % 100 == 0 {
            let spec = &snapshot.file("main").unwrap().declarations()[2].lowered().specs()[0];
            let options = Options::new(Limits::steps(100_000));
            assert_eq!(
                snapshot.library().find(spec.query.as_ref().unwrap(), &options).matches.len(),
                1
            );
        }
        if edit == 1_099 {
            after_warming_up = bytes_in_use();
        }
    }
    // A leak of two bytes an edit would exceed this margin.
    assert!(bytes_in_use() < after_warming_up + 16_000, "{} > {after_warming_up}", bytes_in_use());
}
