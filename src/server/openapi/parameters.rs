//! The pipeline's parameters, as OpenAPI describes them.

use serde_json::Value;
use utoipa::openapi::path::{Parameter as ApiParameter, ParameterBuilder, ParameterIn};
use utoipa::openapi::{KnownFormat, ObjectBuilder, Required, SchemaFormat, Type};

use crate::pipeline::{Operation, Parameter, ValueType};

pub(super) fn of(operation: Operation) -> Vec<ApiParameter> {
    let preset = ParameterBuilder::new()
        .name("preset")
        .parameter_in(ParameterIn::Query)
        .description(Some("A set of parameters that the service's configuration names. Other parameters override it."))
        .schema(Some(ObjectBuilder::new().schema_type(Type::String)));
    operation.parameters().into_iter().map(|parameter| describe(parameter, operation)).chain([preset.build()]).collect()
}

fn describe(parameter: Parameter, operation: Operation) -> ApiParameter {
    let is_required = operation.required() == Some(parameter.name);
    let help = match parameter.kind {
        ValueType::Text { allowed, example } => format!("{} Takes {allowed}. Example: `{example}`.", parameter.help),
        _ => parameter.help.to_owned(),
    };
    // Viewers send every example, and many parameters exclude each other. So only those have one that a request
    // cannot do without, and `format`, which then overrides their `Accept` header.
    let is_prefilled = is_required || parameter.name == "format";
    ParameterBuilder::new()
        .name(parameter.name)
        .parameter_in(if is_required && operation == Operation::Gray { ParameterIn::Path } else { ParameterIn::Query })
        .required(if is_required { Required::True } else { Required::False })
        .description(Some(help))
        .schema(Some(schema(parameter.kind)))
        .example(is_prefilled.then(|| example(parameter.kind)))
        .build()
}

fn schema(kind: ValueType) -> ObjectBuilder {
    let of_type = |name| ObjectBuilder::new().schema_type(name);
    match kind {
        ValueType::Choice(names) => of_type(Type::String).enum_values(Some(names.iter().copied())),
        ValueType::Switch => of_type(Type::Boolean),
        ValueType::Integer { min, max } => of_type(Type::Integer)
            .format(Some(SchemaFormat::KnownFormat(KnownFormat::Int64)))
            .minimum(Some(min))
            .maximum(Some(max)),
        ValueType::Number { min, max } => of_type(Type::Number).minimum(Some(min)).maximum(Some(max)),
        ValueType::Text { .. } => of_type(Type::String),
    }
}

fn example(kind: ValueType) -> Value {
    /// The example for a required number. The only such parameter is an angle.
    const DEGREES: f64 = 30.0;
    match kind {
        ValueType::Choice(names) => names[0].into(),
        ValueType::Switch => true.into(),
        ValueType::Integer { min, .. } => min.into(),
        ValueType::Number { min, max } => DEGREES.clamp(min, max).into(),
        ValueType::Text { example, .. } => example.into(),
    }
}
