//! The `mplan` program.

#[global_allocator]
static ALLOCATOR: mplan::cli::Allocator = mplan::cli::Allocator;

fn main() {
    mplan::cli::main()
}
