#pragma once

#include <pybind11/pybind11.h>

#include <string>
#include <vector>

/// A model's name or a file's path: a str, or an os.PathLike.
struct Name {
    std::string text;
    operator const std::string&() const { return text; }
};

template <>
struct pybind11::detail::type_caster<Name> {
    PYBIND11_TYPE_CASTER(Name, const_name("str | os.PathLike"));

    bool load(handle source, bool)
    {
        if (!isinstance<str>(source) && !hasattr(source, "__fspath__"))
            return false;
        value.text = module_::import("os").attr("fsencode")(source).cast<std::string>();
        return true;
    }
};

inline std::vector<std::string> texts_of(const std::vector<Name>& names)
{
    return {names.begin(), names.end()};
}
