//! The parameters on the command line and in its files, chosen for a node as rclcpp chooses them.
//!
//! r2r drops every section whose name has a wildcard or is nested, so rcl's parser is asked again.

use std::ffi::{CStr, CString, c_char};
use std::os::unix::ffi::OsStringExt;

use r2r::ParameterValue;
use r2r::indexmap::IndexMap;
use r2r_rcl as rcl;

use super::Result;

type Section = (String, Vec<(String, ParameterValue)>);

/// The values for the node with this fully qualified name. Later sections override earlier ones.
pub fn for_node(name: &str) -> Result<IndexMap<String, ParameterValue>> {
    let sections = sections()?.into_iter();
    let own = sections.filter(|(pattern, _)| is_for(pattern, name));
    Ok(own.flat_map(|(_, parameters)| parameters).collect())
}

/// `*` stands for one part of a name, and `**` for any number. Unlike rclcpp, this also takes the
/// bare name of a node in any namespace.
fn is_for(pattern: &str, name: &str) -> bool {
    fn matches(pattern: &[&str], name: &[&str]) -> bool {
        match (pattern, name) {
            (["**", rest @ ..], _) => (0..=name.len()).any(|skip| matches(rest, &name[skip..])),
            ([wanted, rest @ ..], [part, tail @ ..]) => {
                (*wanted == "*" || wanted == part) && matches(rest, tail)
            }
            _ => pattern.is_empty() && name.is_empty(),
        }
    }
    let [wanted, parts] =
        [pattern, name].map(|it| Vec::from_iter(it.split('/').filter(|part| !part.is_empty())));
    parts.last() == Some(&pattern) || matches(&wanted, &parts)
}

#[allow(unsafe_code)]
fn sections() -> Result<Vec<Section>> {
    let arguments = std::env::args_os().map(|it| CString::new(it.into_vec()));
    let arguments = arguments.collect::<std::result::Result<Vec<_>, _>>()?;
    let pointers: Vec<_> = arguments.iter().map(|it| it.as_ptr()).collect();
    // SAFETY: the arguments outlive the calls. What rcl returns is read within the lengths that it
    // gives, and copied before it is freed.
    unsafe {
        let (mut parsed, mut table) = (
            rcl::rcl_get_zero_initialized_arguments(),
            std::ptr::null_mut(),
        );
        let (count, allocator) = (pointers.len() as i32, rcl::rcutils_get_default_allocator());
        if rcl::rcl_parse_arguments(count, pointers.as_ptr(), allocator, &mut parsed) != 0 {
            return Err("the parameters cannot be read".into());
        }
        let status = rcl::rcl_arguments_get_param_overrides(&parsed, &mut table);
        rcl::rcl_arguments_fini(&mut parsed);
        if status != 0 {
            return Err("the parameters cannot be read".into());
        }
        let Some(nodes) = table.as_ref() else {
            return Ok(Vec::new());
        };
        let text = |text: *const c_char| CStr::from_ptr(text).to_string_lossy().into_owned();
        let value = |value: &rcl::rcl_variant_t| {
            (value
                .bool_value
                .as_ref()
                .map(|it| ParameterValue::Bool(*it)))
            .or(value
                .integer_value
                .as_ref()
                .map(|it| ParameterValue::Integer(*it)))
            .or(value
                .double_value
                .as_ref()
                .map(|it| ParameterValue::Double(*it)))
            .or(value
                .string_value
                .as_ref()
                .map(|it| ParameterValue::String(text(it))))
            // No parameter of ours is a list, so its items do not matter.
            .unwrap_or(ParameterValue::StringArray(Vec::new()))
        };
        let sections = (0..nodes.num_nodes).map(|node| {
            let section = &*nodes.params.add(node);
            let parameters = (0..section.num_params).map(|index| {
                let name = text(*section.parameter_names.add(index));
                (name, value(&*section.parameter_values.add(index)))
            });
            (text(*nodes.node_names.add(node)), parameters.collect())
        });
        let sections = sections.collect();
        rcl::rcl_yaml_node_struct_fini(table);
        Ok(sections)
    }
}
