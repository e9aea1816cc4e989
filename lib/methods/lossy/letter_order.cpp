#include "methods/lossy/letter_order.h"

#include "support/sorted.h"

#include <algorithm>
#include <bit>

namespace icm {
namespace {

using Letters = LetterOrder::Letters;

constexpr uint32_t MostBits = 64 * std::tuple_size_v<Letters>;
constexpr uint32_t WordsPerTick = 32;

bool hasLetter(std::span<const uint64_t> set, uint32_t letter) {
  return letter != NoId && ((set[letter % MostBits / 64] >> (letter % 64)) & 1) != 0;
}

uint64_t maskOf(uint32_t letter) {
  return uint64_t{1} << (letter % 64);
}

/// Where a table has the letters behind `letter`.
size_t offsetBehind(uint32_t letter, uint32_t width) {
  return size_t{1 + (letter % MostBits)} * width;
}

Letters lettersAt(std::span<const uint64_t> table, size_t offset, uint32_t width) {
  Letters set{};
  for (uint32_t word = 0; word < width; ++word)
    set[word] = table[offset + word];
  return set;
}

bool isWithin(std::span<const uint64_t> small, std::span<const uint64_t> large) {
  uint64_t excess = 0;
  for (size_t word = 0; word < small.size(); ++word)
    excess |= small[word] & ~large[word];
  return excess == 0;
}

template <class Visit>
void forEachLetter(const Letters& set, uint32_t width, Visit visit) {
  for (uint32_t word = 0; word < width; ++word)
    for (uint64_t rest = set[word]; rest != 0; rest &= rest - 1)
      visit((64 * word) + std::countr_zero(rest));
}

} // namespace

uint32_t LetterOrder::Tables::add(Table table) {
  std::ranges::copy(table, words.extend(size));
  users.push_back(0);
  return users.size() - 1;
}

LetterOrder::LetterOrder(LazyGraph& graph, Budget& budget) : graph_(graph), budget_(budget) {
  start();
}

LetterOrder::LetterOrder(const Graph& graph, Budget& budget)
    : written_(std::make_unique<WrittenGraph>(graph, nullptr, nullptr, budget)), graph_(*written_),
      budget_(budget) {
  start();
  while (advance()) {
  }
}

void LetterOrder::start() {
  tables_ = std::vector<Tables>(graph_.tracks().size());
  for (size_t track = 0; track < tables_.size(); ++track) {
    Tables& tables = tables_[track];
    const uint32_t bits = std::min<size_t>(graph_.tracks()[track].messages.size(), MostBits);
    tables.width = (bits + 63) / 64;
    tables.size = (1 + bits) * tables.width;
    tableOf_.push_back(tables.add(std::vector<uint64_t>(tables.size)));
    tables.users[0] = 1;
  }
  rowOf_.assign(graph_.initial() + 1, NoId);
  rowOf_.back() = 0;
  reached_ = {graph_.initial()};
  isPending_ = {false};
  schedule(graph_.initial());
}

void LetterOrder::schedule(StateId state) {
  if (!isPending_[rowOf_[state]])
    pending_.push_back(state);
  isPending_[rowOf_[state]] = true;
}

void LetterOrder::write(const LazyGraph::Labels& labels, Table before, bool repeats) {
  const uint32_t width = tables_[labels.track].width;
  Letters written{};
  for (const uint32_t letter : labels.letters)
    written[letter % MostBits / 64] |= maskOf(letter);
  after_.assign(before.begin(), before.end());
  for (uint32_t word = 0; word < width; ++word)
    after_[word] |= written[word];
  forEachLetter(lettersAt(repeats ? after_ : before, 0, width), width, [&](uint32_t ahead) {
    for (uint32_t word = 0; word < width; ++word)
      after_[offsetBehind(ahead, width) + word] |= written[word];
  });
}

void LetterOrder::addRestricted(Table before, uint32_t width, const Letters& kept) {
  budget_.tick(1 + (before.size() / WordsPerTick));
  for (uint32_t word = 0; word < width; ++word)
    after_[word] |= kept[word];
  forEachLetter(kept, width, [&](uint32_t letter) {
    const size_t offset = offsetBehind(letter, width);
    for (uint32_t word = 0; word < width; ++word)
      after_[offset + word] |= before[offset + word] & kept[word];
  });
}

bool LetterOrder::read(const LazyGraph::Labels& labels, Table before) {
  const uint32_t width = tables_[labels.track].width;
  // A letter that leaves less behind it than another adds nothing.
  rests_.clear();
  for (const uint32_t letter : labels.letters) {
    if (!hasLetter(before, letter))
      continue;
    const Letters rest = lettersAt(before, offsetBehind(letter, width), width);
    if (std::ranges::any_of(rests_, [&](const Letters& other) { return isWithin(rest, other); }))
      continue;
    std::erase_if(rests_, [&](const Letters& other) { return isWithin(other, rest); });
    rests_.push_back(rest);
  }
  if (rests_.empty())
    return false;
  after_.assign(before.size(), 0);
  for (const Letters& rest : rests_)
    addRestricted(before, width, rest);
  return true;
}

void LetterOrder::test(const LazyGraph::Labels& labels, Table before) {
  after_.assign(before.size(), 0);
  if (labels.action == Action::Empty)
    return;
  const uint32_t width = tables_[labels.track].width;
  const uint32_t letter = labels.letters[0];
  Letters kept = lettersAt(before, 0, width);
  if (letter != NoId && graph_.tracks()[labels.track].messages.size() <= MostBits)
    kept[letter / 64] &= ~maskOf(letter);
  addRestricted(before, width, kept);
}

bool LetterOrder::join(StateId state, uint32_t track, Table table, uint32_t id) {
  Tables& tables = tables_[track];
  uint32_t& known = tableOf_[slotOf(state, track)];
  if (known == id)
    return false;
  budget_.tick(1 + (tables.size / WordsPerTick));
  if (isWithin(table, tables[known]))
    return false;
  if (tables.users[known] > 1) {
    --tables.users[known];
    if (id != NoId && isWithin(tables[known], table)) {
      ++tables.users[known = id];
      return true;
    }
    // The store may move.
    const std::vector<uint64_t> own(tables[known].begin(), tables[known].end());
    ++tables.users[known = tables.add(own)];
    table = id != NoId ? tables[id] : table;
  }
  uint64_t* words = tables.words.data() + (size_t{known} * tables.size);
  for (size_t word = 0; word < table.size(); ++word)
    words[word] |= table[word];
  return true;
}

void LetterOrder::flowAlong(StateId from, LazyGraph::ArcId arc) {
  const LazyGraph::Labels labels = graph_.labelsOf(arc);
  if (labels.track != NoId) {
    const Table before = tableAt(from, labels.track);
    if (labels.action == Action::Write)
      write(labels, before, false);
    else if (labels.action != Action::Read)
      test(labels, before);
    else if (!read(labels, before))
      return;
  }
  const StateId to = graph_.targetOf(from, arc);
  budget_.tick(1 + (tables_.size() / 4));
  if (!isReached(to)) {
    rowOf_.resize(std::max<size_t>(rowOf_.size(), to + 1), NoId);
    rowOf_[to] = reached_.size();
    reached_.push_back(to);
    isPending_.push_back(false);
    budget_.reserveGrowth(tableOf_, tables_.size());
    for (uint32_t track = 0; track < tables_.size(); ++track) {
      tableOf_.push_back(tableOf_[slotOf(from, track)]);
      if (track == labels.track && !std::ranges::equal(after_, tableAt(from, track)))
        tableOf_.back() = tables_[track].add(after_);
      ++tables_[track].users[tableOf_.back()];
    }
    schedule(to);
    return;
  }
  for (uint32_t track = 0; track < tables_.size(); ++track) {
    const uint32_t id = track == labels.track ? NoId : tableOf_[slotOf(from, track)];
    if (join(to, track, id == NoId ? after_ : tables_[track][id], id))
      schedule(to);
  }
}

bool LetterOrder::advance() {
  if (pending_.empty())
    return false;
  const StateId state = pending_.front();
  pending_.pop_front();
  isPending_[rowOf_[state]] = false;
  const auto arcs = graph_.arcsFrom(state);
  budget_.tick(1 + (arcs.size() / 2));
  // A loop that writes is taken to its limit first. Any other loop can only take letters away.
  for (const LazyGraph::ArcId arc : arcs) {
    if (!graph_.isLoop(state, arc))
      continue;
    if (const LazyGraph::Labels labels = graph_.labelsOf(arc);
        labels.action == Action::Write && labels.track != NoId) {
      write(labels, tableAt(state, labels.track), true);
      join(state, labels.track, after_, NoId);
    }
  }
  for (const LazyGraph::ArcId arc : arcs)
    if (!graph_.isLoop(state, arc))
      flowAlong(state, arc);
  for (; tested_ < reached_.size() && !meetsGoal_; ++tested_)
    meetsGoal_ = graph_.goalAt(reached_[tested_]).has_value();
  return true;
}

std::vector<MessageId> LetterOrder::lettersOf(ChannelId channel) const {
  const uint32_t track = graph_.trackOf(channel);
  return track != NoId ? graph_.tracks()[track].messages : std::vector<MessageId>();
}

bool LetterOrder::mayHold(StateId state, uint32_t track, uint32_t letter) const {
  return hasLetter(tableAt(state, track), letter);
}

bool LetterOrder::narrow(StateId state, uint32_t track, Letters& allowed, MessageId message) const {
  const Table table = tableAt(state, track);
  const uint32_t letter = indexIn(graph_.tracks()[track].messages, message);
  if (!hasLetter(table, letter) || !hasLetter(allowed, letter))
    return false;
  const uint32_t width = tables_[track].width;
  for (uint32_t word = 0; word < width; ++word)
    allowed[word] &= table[offsetBehind(letter, width) + word];
  return true;
}

std::optional<Letters> LetterOrder::allowedBehind(StateId state, ChannelId channel, Letters allowed,
                                                  MessageId message) const {
  return narrow(state, graph_.trackOf(channel), allowed, message) ? std::optional(allowed)
                                                                  : std::nullopt;
}

bool LetterOrder::admits(StateId state, const Contents& contents) const {
  if (!isReached(state))
    return false;
  for (uint32_t track = 0; track < tables_.size(); ++track) {
    Letters allowed = AnyLetter;
    for (const MessageId message : contents[graph_.tracks()[track].channel])
      if (!narrow(state, track, allowed, message))
        return false;
  }
  return true;
}

} // namespace icm
