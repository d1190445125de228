// The one place where colour, transparency, resolution and orientation are decided, for every
// format.
#pragma once

#include <memory>

#include "io/decoded.h"

namespace morphogen::inline io {

/// A larger picture that must be held whole goes to a scratch file.
/// Enough for a phone's photograph. It does not follow the budget, so that the least budget that an
/// error names is still enough once it is given.
inline constexpr int64_t kMostHeldInput = int64_t{48} << 20;

/// Upright, with straight alpha, and in the colours that were asked for.
std::unique_ptr<RowSource> as_shown(Decoded decoded, const Decoding& decoding);
/// The same for other rows, of which `file` says what they mean.
std::unique_ptr<RowSource> as_shown(std::unique_ptr<RowSource> rows, const Decoded& file,
                                    const Decoding& decoding);

}  // namespace morphogen::inline io
