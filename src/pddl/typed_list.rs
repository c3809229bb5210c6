//! Lists of names with their types.

use super::report::Report;
use super::syntax::{Kind, Node};

/// Splits `a b - t c` into the groups `a b` of type `t`, and `c` of no stated type.
pub fn typed_groups<'n, 'a>(
    mut items: &'n [Node<'a>],
    report: &mut Report,
) -> Vec<(&'n [Node<'a>], Option<&'n Node<'a>>)> {
    let mut groups = Vec::new();
    while let Some(dash) = items.iter().position(|item| matches!(item.kind, Kind::Operator("-"))) {
        let type_node = items.get(dash + 1);
        if type_node.is_none() {
            report.invalid(items[dash].span, "a type must follow this `-`");
        }
        groups.push((&items[..dash], type_node));
        items = items.get(dash + 2..).unwrap_or_default();
    }
    if !items.is_empty() {
        groups.push((items, None));
    }
    groups
}
