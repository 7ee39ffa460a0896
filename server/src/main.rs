mod disk;

fn main() {}
