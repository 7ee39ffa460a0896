//! Names, types and editor features for `.spm` files.
