//! The words and rules of an `lsystem`.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashSet;

use super::Drawing;
use super::attractor::weight;
use super::curve::DEFAULT_GENERATIONS;
use crate::compile::block::Entries;
use crate::compile::compiler::{Checked, Compiler, Failed, Target, all};
use crate::compile::context::Context;
use crate::compile::keys::BlockKind;
use crate::compile::value::{Number, Value};
use crate::diagnostic::{Code, Diagnostic, counted};
use crate::ir::lsystem::{Action, LSystem, Module, Rule, Symbol, SymbolId};
use crate::ir::{Expr, Var};
use crate::source::Span;
use crate::syntax::tree::{self, Block, Formula, Name};

/// Parameters of one module, and of one rule.
const PARAMETERS: usize = 64;

/// Each symbol with its number of parameters.
type Alphabet<'a> = IndexSet<(&'a str, usize)>;

/// The system, with the default angle, heading and generations.
pub fn read(compiler: &mut Compiler, block: &Block, entries: &Entries, name: Span) -> Checked<Drawing> {
    let mut alphabet = Alphabet::new();
    let [axiom, draws, ignore] = ["axiom", "draws", "ignore"].map(|key| keyed_word(compiler, block, key));
    let axiom = match axiom {
        Some(axiom) => word(compiler, axiom, Context::CONSTANT, &mut alphabet),
        None if entries.faulty => Err(Failed),
        None => {
            let error = Diagnostic::error(Code::Missing, name, "this L-system has no `axiom`");
            compiler.fail(error.help("give the word that it starts from, as in `axiom: F`"))
        }
    };
    let rules = all(block.rules.iter().map(|written| rule(compiler, written, &mut alphabet)))?;
    check_rivals(compiler, &rules, &block.rules)?;
    let axiom = axiom?;
    warn_of_parameters(compiler, &axiom, &rules, &block.rules, &alphabet);

    let mut rules: Vec<_> = rules.into_iter().filter(|rule| rule.weight != Some(0.0)).collect();
    rules.sort_by_key(|rule| !rule.has_context());
    let names =
        |word: &tree::Word| word.modules.iter().map(|module| module.symbol.clone()).collect::<FxHashSet<_>>();
    let (draws, ignore) = (draws.map(names), ignore.map(names).unwrap_or_default());
    let symbol = |&(name, parameters): &(&str, usize)| {
        let draws = draws
            .as_ref()
            .map_or(matches!(name, "F" | "G") || name.starts_with("F_"), |set| set.contains(name));
        Symbol {
            name: name.to_owned(),
            parameters,
            action: action(name, draws),
            ignored: ignore.contains(name),
        }
    };
    let symbols = alphabet.iter().map(symbol).collect();
    let system = LSystem {
        symbols,
        axiom,
        rules,
        angle: 90.0,
        heading: 0.0,
        generations: DEFAULT_GENERATIONS,
        paletted: false,
    };
    Ok(Drawing::LSystem { system: Arc::new(system), generations: None })
}

fn action(name: &str, draws: bool) -> Action {
    match name {
        "[" => Action::Save,
        "]" => Action::Restore,
        "{" => Action::OpenPolygon,
        "}" => Action::ClosePolygon,
        _ if draws => Action::Draw,
        "f" => Action::Move,
        "+" => Action::Left,
        "-" => Action::Right,
        "|" => Action::Around,
        "." => Action::Vertex,
        "!" => Action::Width,
        "'" | "’" | "′" => Action::Index,
        _ => Action::Nothing,
    }
}

fn keyed_word<'a>(compiler: &mut Compiler, block: &'a Block, key: &str) -> Option<&'a tree::Word> {
    let mut found = None::<&(Name, tree::Word)>;
    for entry in block.words.iter().filter(|(name, _)| name.key == key) {
        compiler.references.extend(BlockKind::LSystem.key(key).map(|key| (entry.0.span, Target::Key(key))));
        if let Some((first, _)) = found {
            let error = Diagnostic::error(Code::Duplicate, entry.0.span, format!("`{key}` is given twice"));
            compiler.report(error.related(first.span, "first given here").help("remove one of the two"));
        }
        found = found.or(Some(entry));
    }
    found.map(|(_, word)| word)
}

fn symbol<'a>(
    compiler: &mut Compiler,
    module: &'a tree::Module,
    alphabet: &mut Alphabet<'a>,
) -> Checked<SymbolId> {
    let name = module.symbol.as_str();
    if matches!(name, "&" | "^" | "\\" | "/" | "∧") {
        let error = Diagnostic::error(
            Code::Rule,
            module.span,
            format!("`{name}` is kept for turtles in three dimensions"),
        );
        return compiler
            .fail(error.help("in the plane, turn with `+` and `-`, or by any angle with `+(30)`"));
    } else if module.arguments.len() > PARAMETERS {
        let message = format!("a symbol may have at most {PARAMETERS} parameters");
        return compiler.fail(Diagnostic::error(Code::Limit, module.span, message));
    }
    Ok(alphabet.insert_full((name, module.arguments.len())).0)
}

fn word<'a>(
    compiler: &mut Compiler,
    word: &'a tree::Word,
    context: Context,
    alphabet: &mut Alphabet<'a>,
) -> Checked<Vec<Module>> {
    let paired = check_brackets(compiler, &word.modules);
    let modules = all(word.modules.iter().map(|module| {
        let is_turn = matches!(module.symbol.as_str(), "+" | "-");
        let arguments =
            all(module.arguments.iter().map(|formula| argument(compiler, formula, is_turn, context)));
        Ok(Module { symbol: symbol(compiler, module, alphabet)?, arguments: arguments? })
    }));
    paired.and(modules)
}

fn argument(compiler: &mut Compiler, formula: &Formula, is_turn: bool, context: Context) -> Checked<Expr> {
    let found = compiler.evaluate(formula, context)?;
    let expr = if is_turn { compiler.as_degrees(&found)? } else { compiler.as_real(&found)?.expr };
    if compiler.graph.is_constant(expr) {
        compiler.finite(expr, formula.span)?;
    }
    compiler.check_size(&[expr], formula.span).map(|()| expr)
}

fn check_brackets(compiler: &mut Compiler, modules: &[tree::Module]) -> Checked<()> {
    let unpaired = |span, message| {
        Diagnostic::error(Code::Unclosed, span, message).help("brackets pair up within one axiom or rule")
    };
    let mut open = Vec::new();
    for module in modules {
        match module.symbol.as_str() {
            "[" => open.push(module.span),
            "]" if open.pop().is_none() => {
                return compiler.fail(unpaired(module.span, "this `]` has no `[` before it"));
            }
            _ => {}
        }
    }
    open.pop().map_or(Ok(()), |span| compiler.fail(unpaired(span, "this `[` has no `]` after it")))
}

fn rule<'a>(compiler: &mut Compiler, rule: &'a tree::Rule, alphabet: &mut Alphabet<'a>) -> Checked<Rule> {
    // `*` stands for any context.
    let context = |modules: &'a [tree::Module]| {
        if matches!(modules, [only] if only.symbol == "*") { &[] } else { modules }
    };
    let (left, right) = (context(&rule.left), context(&rule.right));
    let is_bracket = |module: &&tree::Module| matches!(module.symbol.as_str(), "[" | "]" | "{" | "}");
    if let Some(bracket) = left.iter().chain([&rule.predecessor]).find(is_bracket) {
        let error = Diagnostic::error(
            Code::Rule,
            bracket.span,
            "a bracket cannot be rewritten, or stand in a left context",
        );
        return compiler.fail(
            error.help("a left context is the way back to the root, which passes through brackets by itself"),
        );
    }
    let locals = parameters(compiler, left.iter().chain([&rule.predecessor]).chain(right))?;
    let scope = Context { locals: &locals, ..Context::CONSTANT };
    let [left, predecessor, right] = [left, std::slice::from_ref(&rule.predecessor), right]
        .map(|modules| all(modules.iter().map(|module| symbol(compiler, module, alphabet))));
    let condition = rule.condition.as_ref().map(|condition| compiler.truth(condition, scope)).transpose();
    let successor = word(compiler, &rule.successor, scope, alphabet);
    let weight = rule
        .weight
        .as_ref()
        .map(|formula| compiler.constant(formula).and_then(|found| weight(compiler, &found)));
    Ok(Rule {
        left: left?,
        symbol: predecessor?[0],
        right: right?,
        condition: condition?,
        successor: successor?,
        weight: weight.transpose()?,
    })
}

fn parameters<'a>(
    compiler: &mut Compiler,
    pattern: impl Iterator<Item = &'a tree::Module>,
) -> Checked<Vec<(Name, Value)>> {
    let mut locals: Vec<(Name, Value)> = Vec::new();
    for formula in pattern.flat_map(|module| &module.arguments) {
        let written = compiler.quote(formula.span);
        let Some(name) = formula.name() else {
            let error = Diagnostic::error(
                Code::Rule,
                formula.span,
                format!("before the arrow a parameter is a name, not `{written}`"),
            );
            return compiler.fail(error.help("test its value in a condition, as in `A(s) : s == 0 -> F`"));
        };
        if let Some((first, _)) = locals.iter().find(|(other, _)| other.key == name.key) {
            let error = Diagnostic::error(
                Code::Duplicate,
                name.span,
                format!("this rule has two parameters called `{written}`"),
            );
            return compiler.fail(error.related(first.span, "the first"));
        } else if locals.len() == PARAMETERS {
            let message = format!("a rule may have at most {PARAMETERS} parameters");
            return compiler.fail(Diagnostic::error(Code::Limit, name.span, message));
        }
        compiler.references.insert(name.span, Target::Local(name.span));
        let variable = compiler.graph.var(Var::Parameter(locals.len() as u16));
        locals.push((name.clone(), Number::real(variable).into()));
    }
    Ok(locals)
}

/// Rules that fit just the same modules need weights, and a rule behind one that always fits is never used.
fn check_rivals(compiler: &mut Compiler, rules: &[Rule], written: &[tree::Rule]) -> Checked<()> {
    let mut groups = IndexMap::<_, Vec<usize>>::new();
    for (number, rule) in rules.iter().enumerate() {
        groups.entry((&rule.left, rule.symbol, &rule.right, rule.condition)).or_default().push(number);
    }
    all(groups.iter().map(|(&(left, symbol, right, _), group)| {
        let (first, name) = (group[0], &written[group[0]].predecessor.symbol);
        let catch_all = groups.get(&(left, symbol, right, None)).map(|group| group[0]);
        if let Some(&bare) =
            group.iter().rfind(|&&number| rules[number].weight.is_none()).filter(|_| group.len() > 1)
        {
            let message =
                format!("`{name}` has {}, and nothing to choose between them", counted(group.len(), "rule"));
            let other = written[if bare == first { group[1] } else { first }].span;
            let error = Diagnostic::error(Code::Rule, written[bare].span, message)
                .related(other, "another rule for it");
            return compiler.fail(error.help(format!(
                "give each a weight, as in `{name} -> … : 1/2`, or a context or a condition"
            )));
        } else if group.iter().all(|&number| rules[number].weight == Some(0.0)) {
            let error = Diagnostic::error(
                Code::Value,
                written[first].span,
                format!("every rule for `{name}` has the weight 0"),
            );
            return compiler.fail(error.help("at least one must be above 0"));
        } else if let Some(earlier) = catch_all
            .filter(|&earlier| earlier < first && rules[earlier].weight.and(rules[first].weight).is_none())
        {
            let warning = Diagnostic::warning(Code::Unused, written[first].span, "this rule is never used");
            compiler.report(
                warning
                    .related(written[earlier].span, "this one always fits first")
                    .help("put the rule with the condition first"),
            );
        }
        Ok(())
    }))
    .map(drop)
}

/// A rule for `A(s)` does not rewrite `A`, which is an easy slip.
fn warn_of_parameters(
    compiler: &mut Compiler,
    axiom: &[Module],
    rules: &[Rule],
    written: &[tree::Rule],
    alphabet: &Alphabet,
) {
    let made = |own: SymbolId| {
        axiom
            .iter()
            .chain(rules.iter().filter(move |rule| rule.symbol != own).flat_map(|rule| &rule.successor))
    };
    let has_variants =
        |name: &str| (0..=PARAMETERS).filter(|&count| alphabet.contains(&(name, count))).count() > 1;
    for (rule, written) in
        rules.iter().zip(written).filter(|(rule, _)| has_variants(alphabet[rule.symbol].0)).take(100)
    {
        let (name, count) = alphabet[rule.symbol];
        if !made(rule.symbol).any(|module| module.symbol == rule.symbol) {
            let message = format!("this rule is never used: no `{name}` has {}", counted(count, "parameter"));
            let warning = Diagnostic::warning(Code::Unused, written.predecessor.span, message);
            compiler.report(warning.help("a rule rewrites only symbols with the same number of parameters"));
        }
    }
}
