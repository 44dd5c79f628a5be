//! One run of a procedure on the arguments that a user gives, with its contracts and invariants checked.

use rustc_hash::FxHashSet;

use crate::counterexample::{Breach, Invocation, Named, RunPresenter};
use crate::diagnostic::Span;
use crate::elaborate::value::{lengths, value};
use crate::ir::Module;
use crate::ir::procedure::{Duty, Procedure, Statement};
use crate::limits::Deadline;
use crate::logic::{Sort, TermId};
use crate::model::Value;
use crate::runs::{End, Input, Limits, State, Subject};
use crate::syntax::value::{Item, Literal, parse};

pub(crate) struct Execution {
    pub(crate) invocation: Invocation,
    /// The invariants and ranks that were false on the way.
    pub(crate) lapses: Vec<Breach>,
    pub(crate) ending: Ending,
    /// The first arrivals at loops: where, after how many iterations, and with what variables.
    pub(crate) visits: Vec<(Span, u64, Named)>,
    /// The formulas that could not be evaluated.
    pub(crate) unchecked: Vec<Span>,
    /// A call that has no body to run, and whose contract allows other results than those that it got.
    pub(crate) guess: Option<Span>,
}

pub(crate) enum Ending {
    Returned(Named),
    Fault(Breach),
    /// It never ends, at this loop or call, but nothing says that it does.
    Diverges(Span),
    /// A precondition or an assumption is false.
    Excluded(Breach),
    Stuck,
    OutOfSteps,
}

/// Runs `call`. Each of `settings` is `name = value`, for a constant or for a variable that the program leaves arbitrary.
pub(crate) fn execute(
    module: &Module,
    call: &str,
    settings: &[String],
    limits: Limits,
    deadline: &Deadline,
) -> Result<Execution, String> {
    let procedures = &module.program.procedures;
    let Literal::Applied(name, arguments, None) =
        parse(call).map_err(|error| format!("the call cannot be read: {error}"))?.value
    else {
        return Err("a call is written as in `sort([3, 1, 2])`".to_owned());
    };
    let is_function = module.abbreviations.iter().any(|function| *function.name == name);
    let place = procedures.iter().position(|it| *it.name == name && it.duty != Duty::Trusted && !is_function);
    let subject =
        Subject::new(module, place.ok_or_else(|| unknown(module, &name))?).ok_or("the procedure has an error")?;
    if subject.lacks_definition {
        return Err(format!("`{name}` uses a function that is not proved to terminate, and so has no values"));
    }
    let mut input = Input { arguments: bind(module, subject.procedure(), &arguments)?, ..Input::default() };
    settings.iter().try_for_each(|setting| {
        set_all(&subject, &mut input, setting).map_err(|it| format!("--with {setting}: {it}"))
    })?;

    let (run, mut presenter) = (subject.run(&input, limits, deadline), RunPresenter::new(&subject, &input));
    let (invocation, deadline) = (presenter.invocation(), &Deadline::never().within_ticks(u64::from(u16::MAX)));
    let ending = match &run.end {
        End::Returned(results) => Ending::Returned(presenter.values(&subject.procedure().results, results)),
        End::Fault(violation) => Ending::Fault(presenter.breach(violation, false, deadline)),
        End::Diverges(_, Some(violation)) => Ending::Fault(presenter.breach(violation, true, deadline)),
        &End::Diverges(span, None) => Ending::Diverges(span),
        End::Excluded(violation) => Ending::Excluded(presenter.breach(violation, false, deadline)),
        End::Stuck => Ending::Stuck,
        End::OutOfSteps => Ending::OutOfSteps,
    };
    let lapses = run.lapses.iter().map(|lapse| presenter.breach(lapse, false, deadline)).collect();
    let visits = run.visits.into_iter().map(|mut visit| {
        presenter.drop_arguments(&mut visit.state);
        (visit.head, visit.iteration, presenter.state(&visit.state))
    });
    Ok(Execution { invocation, lapses, ending, visits: visits.collect(), unchecked: run.unchecked, guess: run.guess })
}

fn unknown(module: &Module, name: &str) -> String {
    let functions: FxHashSet<&str> = module.abbreviations.iter().map(|function| &*function.name).collect();
    let runnable =
        module.program.procedures.iter().filter(|it| it.duty != Duty::Trusted && !functions.contains(&*it.name));
    match runnable.take(10).map(|it| format!("`{}`", it.name)).collect::<Vec<_>>().join(", ") {
        names if names.is_empty() => "this file has no procedure with a body".to_owned(),
        names => format!("there is no procedure `{name}` with a body; this file has {names}"),
    }
}

/// The value of each parameter. A list gives a `.pi` array its lengths too.
fn bind(module: &Module, procedure: &Procedure, arguments: &[Item]) -> Result<Vec<Value>, String> {
    let (Module { terms, program, .. }, name) = (module, &procedure.name);
    let written: Vec<TermId> = procedure.parameters.iter().copied().filter(|&it| !program.is_length(it)).collect();
    if written.len() != arguments.len() {
        let names: Vec<String> = written.iter().map(|&parameter| terms.show(parameter, 40)).collect();
        return Err(format!("`{name}({})` is called with {} arguments", names.join(", "), arguments.len())
            .replace(" 1 arguments", " 1 argument"));
    }
    let mut values = State::new();
    for (place, (&parameter, argument)) in written.iter().zip(arguments).enumerate() {
        let wrong = || {
            format!(
                "argument {} of `{name}` must be a value of the sort `{}`",
                place + 1,
                terms.show_sort(terms.sort(parameter))
            )
        };
        let own = terms.show(parameter, usize::from(u16::MAX));
        let is_own =
            |key: &Literal| matches!(key, Literal::Word(word) if *word == own || format!("old({word})") == own);
        if !argument.count.is_one() || !argument.key.as_ref().is_none_or(is_own) {
            return Err(format!(
                "the arguments are given once each and in order, and argument {} is `{own}`",
                place + 1
            ));
        }
        values.insert(parameter, value(terms, &argument.value, &[], terms.sort(parameter)).ok_or_else(wrong)?);
        for (depth, length) in program.dimensions(terms, parameter).into_iter().flatten().enumerate() {
            let found = lengths(&argument.value, depth)
                .and_then(|it| value(terms, &it, &[], terms.sort(length)))
                .ok_or_else(wrong)?;
            if values.insert(length, found.clone()).is_some_and(|other| other != found) {
                return Err(format!(
                    "the fields of one array must have the same length, but argument {} differs",
                    place + 1
                ));
            }
        }
    }
    let all = procedure.parameters.iter().map(|parameter| values.get(parameter).cloned()).collect::<Option<_>>();
    all.ok_or_else(|| format!("`{name}` has an array with too many dimensions to be run"))
}

/// `settings` has commas between them.
fn set_all(subject: &Subject, input: &mut Input, settings: &str) -> Result<(), String> {
    let Literal::Table(items) = parse(&format!("{{{settings}}}"))?.value else {
        return Err("expected `NAME = VALUE`".to_owned());
    };
    items.into_iter().try_for_each(|item| set(subject, input, item))
}

fn set(subject: &Subject, input: &mut Input, setting: Item) -> Result<(), String> {
    let Module { terms, program, .. } = subject.module;
    let Item { key: Some(Literal::Word(name)), value: literal, .. } = setting else {
        return Err("expected `NAME = VALUE`".to_owned());
    };
    let read = |parameters: &[Sort], sort: Sort| {
        value(terms, &literal, parameters, sort)
            .ok_or_else(|| format!("expected a value of the sort `{}`", terms.show_sort(sort)))
    };
    if let Some(&symbol) = subject.symbols.iter().find(|&&symbol| terms.name(symbol) == name) {
        let declaration = terms.declaration(symbol);
        input.model.values.insert(symbol, read(&declaration.parameters, declaration.sort)?);
        return Ok(());
    }
    let statements = program.procedures.iter().flat_map(|it| &it.body).flat_map(|body| body.statements());
    let declared = statements.filter_map(|it| if let &Statement::Havoc(variable) = it { Some(variable) } else { None });
    let arbitrary = declared.chain(program.procedures.iter().flat_map(|it| it.results.clone()));
    let named: Vec<TermId> =
        arbitrary.filter(|&it| terms.symbol(it).is_some_and(|it| terms.name(it) == name)).collect();
    let first = named
        .first()
        .ok_or(format!("`{name}` is neither a constant that the run uses nor a variable without a value"))?;
    let fitting = named.iter().find_map(|&variable| Some((variable, read(&[], terms.sort(variable)).ok()?)));
    input.choices.push(fitting.map_or_else(|| read(&[], terms.sort(*first)).map(|value| (*first, value)), Ok)?);
    Ok(())
}
