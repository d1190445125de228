#pragma once

#include <string>
#include <string_view>

namespace morphogen::inline io {

/// As ASCII that is safe in an element or an attribute. What XML cannot hold becomes U+FFFD.
std::string xml_text(std::string_view text);
/// The reverse, as UTF-8.
std::string text_in_xml(std::string_view xml);

}  // namespace morphogen::inline io
