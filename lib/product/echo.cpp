#include "product/echo.h"

#include <algorithm>

namespace icm {
namespace {

// In a tuple, an echo is these four numbers and then its states.
constexpr size_t ComponentField = 0;
constexpr size_t LeaderField = 1;
constexpr size_t LengthField = 2;
constexpr size_t HoldField = 3;
constexpr size_t FirstShown = 4;

/// Where the echo of `id` starts, or else the end of the tuple.
size_t findEcho(const Tuple& tuple, size_t count, ComponentId id) {
  size_t at = count;
  while (at < tuple.size() && tuple[at + ComponentField] != id)
    at += FirstShown + tuple[at + LengthField];
  return at;
}

std::vector<Echo> takeEchoes(Tuple& tuple, size_t count) {
  std::vector<Echo> echoes = echoesIn(tuple, count);
  tuple.resize(count);
  return echoes;
}

} // namespace

std::vector<Echo> echoesIn(const Tuple& tuple, size_t count) {
  std::vector<Echo> echoes;
  for (size_t at = count; at < tuple.size(); at += FirstShown + tuple[at + LengthField]) {
    const auto shown = std::span(tuple).subspan(at + FirstShown, tuple[at + LengthField]);
    echoes.push_back({tuple[at + ComponentField],
                      tuple[at + LeaderField],
                      {shown.begin(), shown.end()},
                      static_cast<Hold>(tuple[at + HoldField])});
  }
  return echoes;
}

void addEchoes(Tuple& tuple, size_t count, std::vector<Echo> echoes) {
  std::ranges::move(takeEchoes(tuple, count), std::back_inserter(echoes));
  std::ranges::sort(echoes, {}, &Echo::component);
  for (const auto& [component, leader, shown, hold] : echoes) {
    tuple.insert(tuple.end(), {component, leader, static_cast<uint32_t>(shown.size()),
                               static_cast<uint32_t>(hold)});
    tuple.insert(tuple.end(), shown.begin(), shown.end());
  }
}

ComponentId holderOf(const Tuple& tuple, size_t count, ComponentId id) {
  const size_t at = findEcho(tuple, count, id);
  return at < tuple.size() ? tuple[at + LeaderField] : NoId;
}

Hold holdIn(const Tuple& tuple, size_t count) {
  for (size_t at = count; at + HoldField < tuple.size(); at += FirstShown + tuple[at + LengthField])
    if (const auto hold = static_cast<Hold>(tuple[at + HoldField]); hold != Hold::None)
      return hold;
  return Hold::None;
}

std::vector<Echo> takeEchoesOfBlock(Tuple& tuple, size_t count) {
  if (!isHeldByBlock(tuple, count))
    return {};
  std::vector<Echo> others = takeEchoes(tuple, count);
  std::ranges::iter_swap(others.begin(), std::ranges::max_element(others, {}, &Echo::hold));
  const auto isOwn = [leader = others[0].leader](const Echo& echo) {
    return echo.leader == leader;
  };
  std::vector<Echo> own;
  std::ranges::copy_if(others, std::back_inserter(own), isOwn);
  std::erase_if(others, isOwn);
  addEchoes(tuple, count, std::move(others));
  return own;
}

StateId shownState(const Tuple& tuple, size_t count, ComponentId id) {
  const size_t at = findEcho(tuple, count, id);
  return tuple[at < tuple.size() ? at + FirstShown : id];
}

void advanceEcho(Tuple& tuple, size_t count, ComponentId leader) {
  std::vector<Echo> echoes = takeEchoes(tuple, count);
  for (Echo& echo : echoes)
    if (echo.leader == leader)
      echo.shown.erase(echo.shown.begin());
  std::erase_if(echoes, [](const Echo& echo) { return echo.shown.empty(); });
  addEchoes(tuple, count, std::move(echoes));
}

void replacePart(Tuple& tuple, size_t count, Tuple part, std::span<const ComponentId> members) {
  std::vector<Echo> echoes = takeEchoes(tuple, count);
  std::erase_if(echoes,
                [&](const Echo& echo) { return std::ranges::count(members, echo.component) > 0; });
  for (Echo& echo : takeEchoes(part, members.size()))
    echoes.push_back(
        {members[echo.component], members[echo.leader], std::move(echo.shown), echo.hold});
  for (size_t member = 0; member < members.size(); ++member)
    tuple[members[member]] = part[member];
  addEchoes(tuple, count, std::move(echoes));
}

} // namespace icm
