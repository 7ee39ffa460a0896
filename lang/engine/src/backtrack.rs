//! State that a depth-first search can return to in constant space for each choice.

use std::rc::Rc;

/// A stack whose clones share their cells.
pub(crate) struct Stack<T>(Option<Rc<(T, Stack<T>)>>);

impl<T: Clone> Stack<T> {
    pub(crate) fn push(&mut self, item: T) {
        self.0 = Some(Rc::new((item, Stack(self.0.take()))));
    }

    pub(crate) fn pop(&mut self) -> Option<T> {
        let cell = self.0.take()?;
        self.0 = cell.1.0.clone();
        Some(cell.0.clone())
    }

    /// From the top down.
    pub(crate) fn iter(&self) -> impl Iterator<Item = &T> {
        std::iter::successors(self.0.as_deref(), |cell| cell.1.0.as_deref()).map(|cell| &cell.0)
    }

    /// Removes the cheapest of the items near the top. Looking no deeper keeps a step's cost flat.
    pub(crate) fn pop_cheapest(&mut self, cost: impl Fn(&T) -> u64) -> Option<T> {
        const WINDOW: usize = 32;
        let (position, _) = self.iter().take(WINDOW).enumerate().min_by_key(|it| cost(it.1))?;
        let above: Vec<T> = (0..position).filter_map(|_| self.pop()).collect();
        let cheapest = self.pop();
        above.into_iter().rev().for_each(|item| self.push(item));
        cheapest
    }
}

impl<T> Default for Stack<T> {
    fn default() -> Self {
        Stack(None)
    }
}

impl<T> Clone for Stack<T> {
    fn clone(&self) -> Self {
        Stack(self.0.clone())
    }
}

impl<T> Drop for Stack<T> {
    /// A loop, since the derived drop would recurse once for each cell.
    fn drop(&mut self) {
        while let Some((_, mut rest)) = self.0.take().and_then(Rc::into_inner) {
            self.0 = rest.0.take();
        }
    }
}

/// The values of numbered variables, with a trail to undo them.
pub(crate) struct Bindings<T> {
    values: Vec<Option<T>>,
    trail: Vec<u32>,
}

#[derive(Clone, Copy)]
pub(crate) struct Mark {
    variables: usize,
    trail: usize,
}

impl<T> Bindings<T> {
    pub(crate) fn new(variables: usize) -> Self {
        Bindings { values: (0..variables).map(|_| None).collect(), trail: Vec::new() }
    }

    pub(crate) fn values(&self) -> &[Option<T>] {
        &self.values
    }

    pub(crate) fn get(&self, variable: u32) -> Option<&T> {
        self.values[variable as usize].as_ref()
    }

    pub(crate) fn fresh(&mut self) -> u32 {
        self.values.push(None);
        self.values.len() as u32 - 1
    }

    pub(crate) fn bind(&mut self, variable: u32, value: T) {
        self.values[variable as usize] = Some(value);
        self.trail.push(variable);
    }

    pub(crate) fn mark(&self) -> Mark {
        Mark { variables: self.values.len(), trail: self.trail.len() }
    }

    pub(crate) fn undo(&mut self, mark: Mark) {
        for variable in self.trail.drain(mark.trail..) {
            self.values[variable as usize] = None;
        }
        self.values.truncate(mark.variables);
    }
}
