// All the work of `compile`: from an input to the form that was asked for, ready to be printed.
#pragma once

#include "emit/promela.h"
#include "frontend/input.h"

namespace icm {

enum class Emit : uint8_t { Flat, Network, Llvm, Mtl, Promela, Dot, Svg, Json, Processes };

struct RenderOptions {
  InputOptions input;
  Emit emit = Emit::Flat;
  bool isStrict = false;
  bool keepsNetwork = false;
  std::optional<uint32_t> capacity; ///< For Promela, which needs one.
};

struct Rendering {
  std::shared_ptr<const Module> module;
  /// A function, since the text may be far larger than the module. It needs the session.
  Printing print;
};

/// `input` is that of `options`. With `hasOrigins`, each edge of the IR ends with its place.
Rendering render(Input& input, const RenderOptions& options, Session& session,
                 bool hasOrigins = false);

} // namespace icm
