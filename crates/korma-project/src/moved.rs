//! Where the modules of earlier standard libraries have gone. The facts are those of base's
//! migration guide and of the release notes of PAKCS.

use korma_base::Symbol;

/// A module's old name, then each successor as `Name` or `Name@package`. A name that ends in `.*`
/// stands for all modules below it, and `=` for the old name.
const MOVES: &str = "
AbstractCurry.*         =@abstract-curry
AllSolutions            Control.Search.AllValues
AnsiCodes               System.Console.ANSI.Codes@ansi-terminal
Array                   Data.Array@array
Bootstrap3Style         =@html
CHR                     =@chr-curry
CLPB                    =@clpbool
CPNS                    Network.CPNS@cpns
CSV                     Text.CSV@csv
Char                    Data.Char
Combinatorial           =@combinatorial
Control.AllSolutions    Control.Search.AllValues
Control.Findall         Control.Search.AllValues Control.Search.Unsafe
Control.Monad.Extra     =@extra
Control.Monad.Trans.Error Control.Monad.Trans.Except@transformers
Control.Monad.Trans.*   =@transformers
Control.SearchTree      Control.Search.SearchTree
Control.SetFunctions    Control.Search.SetFunctions
CurryStringClassifier   =@addtypes
Data.Tuple.Extra        =@extra
Database.CDBI.*         =@cdbi
Database.ERD            =@cdbi
Debug                   Debug.Trace
Dequeue                 Data.Queue@queue
Directory               System.Directory@directory
Distribution            Curry.Compiler.Distribution System.CurryPath@currypath
Either                  Data.Either
ErrorState              Control.Monad.Trans.Except@transformers
FileGoodies             System.FilePath@filepath System.Directory@directory
FilePath                System.FilePath@filepath
Findall                 Control.Search.AllValues Control.Search.Unsafe
FiniteMap               Data.Map@containers
FlatCurry.Annotated.*   =@flatcurry-annotated
FlatCurry.*             =@flatcurry
Float                   Prelude
Format                  Data.Format@printf
Function                Data.Function
FunctionInversion       Data.Function.Inversion@inversion
GUI                     Graphics.UI@gui
GetOpt                  System.Console.GetOpt
Global                  Data.Global@global
GlobalVariable          =@global-variables
GraphInductive          =@graph-inductive
HTML                    HTML.Base@html
IO                      System.IO
IOExts                  Data.IORef System.IOExts@io-extra
Integer                 Prelude
JavaScript              =@javascript
KeyDatabaseSQLite       Database.KeyDatabaseSQLite@keydb
Language.Curry.Distribution Curry.Compiler.Distribution
List                    Data.List
Mail                    =@mail
Markdown                =@markdown
Maybe                   Data.Maybe
NamedSocket             Network.NamedSocket@cpns
Nat                     Data.Nat@peano
Parser                  =@fl-parser
Ports                   =@ports
Pretty                  Text.Pretty@wl-pprint
Profile                 Debug.Profile@profiling
Prolog                  Language.Prolog.Types@prolog
PropertyFile            Data.PropertyFile@propertyfile
Random                  System.Random@random
Read                    Prelude
ReadNumeric             Numeric
ReadShowTerm            =@read-legacy
RedBlackTree            Data.RedBlackTree@redblacktree
RegExp                  =@regexp
Rewriting.*             =@rewriting
SCC                     Data.SCC@scc
SearchTree              Control.Search.SearchTree
SearchTreeGenerators    Control.SearchTree.Generators@searchtree
SearchTreeTraversal     Control.SearchTree.Traversal@searchtree
SetFunctions            Control.Search.SetFunctions
SetRBT                  Data.Set.RBTree@redblacktree
ShowS                   Text.Show
Socket                  Network.Socket@socket
State                   Control.Monad.Trans.State@transformers
System                  System.Environment System.CPUTime System.Process@process
TableRBT                Data.Table.RBTree@redblacktree
Test.Contract           =@contracts
Test.EasyCheck          Test.Prop
Time                    Data.Time@time
Traversal               Data.Traversal@traversal
URL                     Network.URL@url-base
Unsafe                  System.IO.Unsafe
ValueSequence           Control.ValueSequence@searchtree
WUI                     =@wui
XML                     =@xml
XmlConv                 =@xml
";

/// A module that has all or a part of what an old one had.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Successor {
    pub module: Symbol,
    /// `None` for the library.
    pub package: Option<&'static str>,
}

/// Where to look for a module that was once in the library, under this name or an older one.
pub fn successors(module: Symbol) -> Vec<Successor> {
    let rows = || MOVES.lines().filter_map(|line| line.split_once(' '));
    let read = |entry: &'static str| {
        let (name, package) = entry.split_once('@').map_or((entry, None), |it| (it.0, Some(it.1)));
        Successor { module: if name == "=" { module } else { Symbol::new(name) }, package }
    };
    let is_it = |old: &str| match old.strip_suffix('*') {
        Some(prefix) => module.as_str().starts_with(prefix),
        None => module.as_str() == old,
    };
    if let Some((_, entries)) = rows().find(|(old, _)| is_it(old)) {
        return entries.split_whitespace().map(read).collect();
    }
    let entries = rows().flat_map(|(_, entries)| entries.split_whitespace());
    let mut named = entries.filter(|entry| !entry.starts_with('=')).map(read);
    Vec::from_iter(named.find(|it| it.module == module && it.package.is_some()))
}
