// Proves a counter that is put together from ideal ones, with no channel of its own:
//
//   proc inc() { low.inc(); if low.is_zero() { high.inc(); } }
//
// Each inner counter is a wheel of an odometer, and the control state is one more. A call that
// moves a wheel only a few places cannot tell the values that are further than that from zero. So
// one of those stands for all, and the cases are finitely many whatever the moduli are.
#pragma once

#include "methods/induction/lemma.h"

namespace icm {

/// How far one call may move a wheel. Each modulus must be more than twice this.
constexpr int WheelReach = 4;

/// `machine` has a driver, and uses no real channel.
std::optional<OdometerProof> proveOdometer(const IdealMachine& machine, Budget& budget);

} // namespace icm
