//! The layout rule of the Curry and Haskell reports: it turns
//! indentation into the tokens that open, separate and close blocks.
//!
//! ```text
//! f x = (case x of A -> 1      f x = (case x of { A -> 1
//!                  B -> y)                      ; B -> y })
//!   where y = 2                  where { y = 2 }
//! ```
//!
//! A block also ends where the next token would be a syntax error inside it, as at the `)` above.
//! Only a parser can know that in general. This pass closes the block by itself where that is
//! certain from a little state; for the rare rest, [`crate::piece`] asks again with the token
//! marked as one that closes a block.

use korma_base::Span;

use crate::token::{Kind, Token};

/// A token as the parser sees it. One that layout has inserted has an empty span.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Laid {
    pub kind: Kind,
    pub span: Span,
    /// The index of the token that it is, or that it was inserted before.
    pub source: u32,
}

/// What separates the declarations of a module.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum TopLevel {
    /// Each starts a line in this column.
    Column(u32),
    Braces,
}

/// The tokens of a module, with what their layout depends on.
pub(crate) struct Source<'a> {
    pub text: &'a str,
    /// The last is a [`Kind::End`].
    pub tokens: &'a [Token],
    pub top_level: TopLevel,
    /// The sorted indices of each `{` that has no `}`. It must not hide the rest of the module.
    unclosed_braces: Vec<usize>,
}

/// Decisions that the tokens alone leave open.
#[derive(Default)]
pub(crate) struct Choices {
    /// The sorted indices of tokens that close a block, once for each block.
    pub closers: Vec<usize>,
    /// The official front end takes a `where` in the column of the enclosing block to have no
    /// width, so programs that it accepts align the lines below five columns further left.
    pub where_has_no_width: bool,
}

pub(crate) struct Outcome {
    /// The index of the token after the declaration.
    pub end: usize,
    /// [`Choices::where_has_no_width`] made a difference.
    pub has_shifted_block: bool,
}

impl<'a> Source<'a> {
    pub fn new(text: &'a str, tokens: &'a [Token], top_level: TopLevel) -> Source<'a> {
        let mut unclosed_braces = Vec::new();
        for (index, token) in tokens.iter().enumerate() {
            match token.kind {
                Kind::LeftBrace => unclosed_braces.push(index),
                Kind::RightBrace => _ = unclosed_braces.pop(),
                _ => {}
            }
        }
        Source { text, tokens, top_level, unclosed_braces }
    }

    /// Whether the token stands where only a top-level declaration should start.
    pub fn is_at_margin(&self, token: Token) -> bool {
        let TopLevel::Column(margin) = self.top_level else { return false };
        token.starts_line && token.column <= margin && token.kind != Kind::Where
    }

    /// Replaces `output` with the declaration that starts at token `start`, and a [`Kind::End`].
    pub fn lay_out(&self, start: usize, choices: &Choices, output: &mut Vec<Laid>) -> Outcome {
        output.clear();
        let mut layout = Layout {
            source: self,
            choices,
            output,
            index: start,
            blocks: Vec::new(),
            balanced_braces: 0,
            shift: 0,
            has_shifted_block: false,
            just_closed: None,
        };
        layout.run();
        Outcome { end: layout.index, has_shifted_block: layout.has_shifted_block }
    }
}

impl Laid {
    pub fn is_inserted(self) -> bool {
        self.span.is_empty()
    }
}

struct Layout<'a> {
    source: &'a Source<'a>,
    choices: &'a Choices,
    output: &'a mut Vec<Laid>,
    index: usize,
    blocks: Vec<Block>,
    /// How many of the open braces will be closed.
    balanced_braces: usize,
    /// How far left of its column each token of this line counts as standing.
    shift: u32,
    has_shifted_block: bool,
    /// The keyword of the block that the last output token closed.
    just_closed: Option<Kind>,
}

struct Block {
    /// `let`, `where`, `do`, `of`, or the `{` of a record.
    keyword: Kind,
    /// `None` if it has braces.
    column: Option<u32>,
    /// Open brackets, and each `if` and `case` that awaits its `else` or `of`.
    pending: u32,
    item: Item,
}

/// How far the current item of a block has been read.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Item {
    /// Patterns, or a list of names.
    Head,
    Guarded,
    /// An expression or a type.
    Body,
    /// It has had its `where`.
    Complete,
    Statement,
}

impl Block {
    fn first_item(keyword: Kind) -> Item {
        if keyword == Kind::Do { Item::Statement } else { Item::Head }
    }

    /// Whether it is certain that a token cannot continue this block.
    fn ends_before(&self, kind: Kind) -> bool {
        let cannot_continue = match kind {
            Kind::RightParen | Kind::RightBracket | Kind::DotDot => true,
            Kind::Then | Kind::Else | Kind::Of => true,
            Kind::Comma => self.item != Item::Head,
            Kind::Bar | Kind::Equals => !matches!(self.item, Item::Head | Item::Guarded),
            Kind::Where => matches!(self.item, Item::Complete | Item::Statement),
            _ => false,
        };
        cannot_continue && self.column.is_some() && self.pending == 0
    }

    fn advance(&mut self, kind: Kind) {
        match (kind, self.item) {
            (Kind::LeftParen | Kind::LeftBracket | Kind::If | Kind::Case, _) => self.pending += 1,
            (Kind::RightParen | Kind::RightBracket | Kind::Else | Kind::Of, _) => {
                self.pending = self.pending.saturating_sub(1);
            }
            (Kind::Semicolon, _) => self.item = Block::first_item(self.keyword),
            _ if self.pending > 0 => {}
            (Kind::Bar, Item::Head) => self.item = Item::Guarded,
            (Kind::Equals | Kind::RightArrow | Kind::DoubleColon, Item::Head) => {
                self.item = Item::Body;
            }
            (Kind::Where, _) => self.item = Item::Complete,
            _ => {}
        }
    }
}

impl Layout<'_> {
    fn run(&mut self) {
        let mut closers = self.choices.closers.iter().peekable();
        while let Some(&token) = self.source.tokens.get(self.index) {
            if self.ends_declaration(token) {
                break;
            }
            let keyword =
                self.output.last().map(|last| last.kind).filter(|kind| kind.opens_block());
            match keyword {
                Some(keyword) if token.kind == Kind::LeftBrace => self.open_braces(keyword, token),
                _ => {
                    let opens_block = keyword.is_some_and(|keyword| self.open(keyword, token));
                    if token.starts_line && !opens_block {
                        self.start_line(token);
                    }
                    while closers.next_if_eq(&&self.index).is_some() {
                        self.close();
                    }
                    self.pass(token);
                }
            }
            self.index += 1;
        }
        if self.output.last().is_some_and(|last| last.kind.opens_block()) {
            self.insert(Kind::Open);
            self.insert(Kind::Close);
        }
        while self.close() {}
        self.insert(Kind::End);
    }

    fn ends_declaration(&self, token: Token) -> bool {
        match token.kind {
            Kind::End => true,
            Kind::Semicolon if self.is_outside_blocks(token) => true,
            Kind::RightBrace if self.source.top_level == TopLevel::Braces => {
                self.balanced_braces == 0
            }
            _ => {
                self.source.is_at_margin(token)
                    && self.balanced_braces == 0
                    && !self.output.is_empty()
            }
        }
    }

    /// Whether no block is open at this token, once its indentation has closed some.
    fn is_outside_blocks(&self, token: Token) -> bool {
        let is_left_of = |column| token.starts_line && token.column < column;
        self.blocks.iter().all(|block| block.column.is_some_and(is_left_of))
    }

    /// Opens a block at `token`. If that is not indented enough, the block is empty.
    fn open(&mut self, keyword: Kind, token: Token) -> bool {
        let enclosing = self.blocks.last().and_then(|block| block.column).unwrap_or(0);
        if token.starts_line {
            self.shift = 0;
        }
        self.has_shifted_block |= self.shift > 0;
        self.insert(Kind::Open);
        self.push(keyword, Some(token.column.saturating_sub(self.shift)));
        let is_empty = token.starts_line && token.column <= enclosing;
        !(is_empty && self.close())
    }

    fn open_braces(&mut self, keyword: Kind, token: Token) {
        let is_balanced = self.source.unclosed_braces.binary_search(&self.index).is_err();
        self.balanced_braces += usize::from(is_balanced);
        self.emit(if keyword == Kind::LeftBrace { keyword } else { Kind::Open }, token.span);
        self.push(keyword, None);
    }

    fn push(&mut self, keyword: Kind, column: Option<u32>) {
        self.blocks.push(Block { keyword, column, pending: 0, item: Block::first_item(keyword) });
    }

    fn start_line(&mut self, token: Token) {
        self.shift = 0;
        while self.column().is_some_and(|column| token.column < column) {
            self.close();
        }
        let margin = if self.blocks.is_empty() { self.margin() } else { self.column() };
        if margin != Some(token.column) {
            return;
        }
        if token.kind == Kind::Where {
            self.shift = if self.choices.where_has_no_width { "where".len() as u32 } else { 0 };
        } else if let Some(block) = self.blocks.last_mut() {
            block.advance(Kind::Semicolon);
            self.insert(Kind::Semicolon);
        }
    }

    /// Closes the blocks that end before `token`, and passes it on.
    fn pass(&mut self, token: Token) {
        match token.kind {
            Kind::LeftBrace => return self.open_braces(Kind::LeftBrace, token),
            Kind::RightBrace => return self.close_braces(token),
            Kind::In => while self.just_closed != Some(Kind::Let) && self.close() {},
            kind => {
                while self.blocks.last().is_some_and(|b| b.ends_before(kind)) && self.close() {}
            }
        }
        if let Some(block) = self.blocks.last_mut() {
            block.advance(token.kind);
        }
        self.emit(token.kind, token.span);
    }

    fn close_braces(&mut self, token: Token) {
        while self.close() {}
        self.balanced_braces = self.balanced_braces.saturating_sub(1);
        let keyword =
            self.blocks.pop().map(|block| block.keyword).filter(|kind| kind.opens_block());
        self.emit(if keyword.is_some() { Kind::Close } else { Kind::RightBrace }, token.span);
        self.just_closed = keyword;
    }

    /// Closes the innermost block, unless it has braces.
    fn close(&mut self) -> bool {
        let Some(block) = self.blocks.pop_if(|block| block.column.is_some()) else { return false };
        self.insert(Kind::Close);
        self.just_closed = Some(block.keyword);
        true
    }

    fn column(&self) -> Option<u32> {
        self.blocks.last()?.column
    }

    fn margin(&self) -> Option<u32> {
        match self.source.top_level {
            TopLevel::Column(column) => Some(column),
            TopLevel::Braces => None,
        }
    }

    /// An inserted token stands at the end of the one before it, so that spans end there.
    fn insert(&mut self, kind: Kind) {
        let end = self.output.last().map_or(0, |last| last.span.end);
        self.emit(kind, Span { start: end, end });
    }

    fn emit(&mut self, kind: Kind, span: Span) {
        self.output.push(Laid { kind, span, source: self.index as u32 });
        self.just_closed = None;
    }
}
