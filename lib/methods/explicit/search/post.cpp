#include "methods/explicit/search/post.h"

#include "ranks/job.h"

#include <absl/container/flat_hash_set.h>

namespace icm {
namespace {

constexpr size_t ArrivalsPerTask = 2048;

struct Definition {
  uint32_t extra;
  std::vector<uint8_t> bytes;
};

} // namespace

void putConfigurations(Parcel& parcel, PackedSpace& space,
                       std::span<const std::span<const uint64_t>> parts) {
  const Layout& layout = space.layout;
  size_t size = 0;
  absl::flat_hash_set<uint32_t> extras{0};
  std::vector<Definition> definitions;
  for (const std::span<const uint64_t> words : parts) {
    size += words.size();
    for (size_t first = 0; layout.extra.mask != 0 && first < words.size(); first += layout.width)
      if (const uint32_t extra = layout.extra.of(&words[first]); extras.insert(extra).second)
        space.subject.extras.read(extra, definitions.emplace_back(Definition{extra}).bytes);
  }
  parcel.put(definitions, size);
  for (const std::span<const uint64_t> words : parts)
    parcel.putWords(words);
}

Configurations takeConfigurations(Parcel& parcel, PackedSpace& space) {
  const Layout& layout = space.layout;
  absl::flat_hash_map<uint32_t, uint32_t> ownOf;
  for (const auto& [extra, bytes] : parcel.take<std::vector<Definition>>())
    ownOf[extra] = std::min<uint64_t>(space.subject.extras.intern(bytes), layout.extra.mask);
  const std::span<uint64_t> words = parcel.takeWords(parcel.take<size_t>());
  for (size_t first = 0; !ownOf.empty() && first < words.size(); first += layout.width)
    layout.extra.set(&words[first], ownOf[layout.extra.of(&words[first])]);
  return {words.data(), words.size() / layout.width, layout.width};
}

uint64_t fingerprintOf(std::span<const uint64_t> words, PackedSpace& space) {
  PackedConfiguration plain(words.begin(), words.end());
  std::vector<uint8_t> bytes;
  space.subject.extras.read(space.layout.extra.of(words.data()), bytes);
  space.layout.extra.set(plain.data(), 0);
  plain.insert(plain.end(), bytes.begin(), bytes.end());
  uint64_t hash = 0;
  for (const uint64_t word : plain)
    hash = scramble(hash + word + 1);
  return hash;
}

Post::Post(PackedSpace& space)
    : space_(space), job_(space.job()), width_(space.layout.width), owning_(width_),
      desks_(space.engines.options.threads) {
  if (job_ == nullptr)
    return;
  rank_ = job_->rank();
  ranks_ = job_->size();
  pickOwnersBy(KeyTree::Root);
  for (Desk& desk : desks_)
    desk.outboxes.resize(ranks_);
  out_.resize(ranks_);
  in_.resize(ranks_);
  replies_.resize(ranks_);
}

void Post::pickOwnersBy(uint32_t node) {
  for (uint32_t word = 0; word < width_; ++word)
    owning_[word] = space_.tree.isBelow(word, node) ? ~uint64_t{0} : 0;
  space_.layout.extra.set(owning_.data(), 0);
  space_.layout.automaton.set(owning_.data(), 0);
}

void Post::pack(unsigned rank) {
  std::vector<std::span<const uint64_t>> queries;
  std::vector<std::span<const uint64_t>> others;
  for (const Desk& desk : desks_) {
    queries.emplace_back(desk.outboxes[rank].queries);
    others.emplace_back(desk.outboxes[rank].others);
  }
  putConfigurations(out_[rank], space_, queries);
  putConfigurations(out_[rank], space_, others);
  for (Desk& desk : desks_) {
    desk.outboxes[rank].queries.shrinkTo(0);
    desk.outboxes[rank].others.shrinkTo(0);
  }
}

void Post::unpack(unsigned rank) {
  const Configurations queries = takeConfigurations(in_[rank], space_);
  const Configurations others = takeConfigurations(in_[rank], space_);
  replies_[rank].assign(queries.size(), 0);
  for (size_t first = 0; first < queries.size(); first += ArrivalsPerTask)
    arrivals_.push_back({queries.part(first, ArrivalsPerTask), &replies_[rank][first]});
  for (size_t first = 0; first < others.size(); first += ArrivalsPerTask)
    arrivals_.push_back({others.part(first, ArrivalsPerTask), nullptr});
}

[[gnu::flatten]] void Post::file(unsigned worker, const Arrival& arrival) {
  Desk& desk = desks_[worker];
  space_.tree.forEachKey(arrival.configurations, [&](size_t index, uint64_t key) {
    desk.file(key, arrival.answers != nullptr ? arrival.answers + index : nullptr);
  });
}

void Post::exchange(SeenSet::Shape& shape) {
  for (unsigned rank = 0; rank < ranks_; ++rank) {
    out_[rank].clear();
    out_[rank].put(shape);
    pack(rank);
  }
  job_->exchange(out_, in_);
  arrivals_.clear();
  for (unsigned rank = 0; rank < ranks_; ++rank) {
    shape.cover(in_[rank].take<SeenSet::Shape>());
    unpack(rank);
  }
  size_t count = 0;
  for (const Arrival& arrival : arrivals_)
    count += arrival.configurations.size();
  space_.share(arrivals_.size(), count,
               [&](unsigned worker, size_t task) { file(worker, arrivals_[task]); });
}

SeenSet::Shape Post::deliver(SeenSet::Shape shape) {
  if (job_ != nullptr)
    exchange(shape);
  for (const Desk& desk : desks_)
    shape.keyBits |= desk.keyBits;
  return shape;
}

size_t Post::mostInOneShard() const {
  std::array<size_t, ShardCount> counts{};
  for (const Desk& desk : desks_)
    for (size_t shard = 0; shard < ShardCount; ++shard)
      counts[shard] += desk.keys[shard].size() + desk.queries[shard].size();
  return std::ranges::max(counts);
}

void Post::reply() {
  if (job_ == nullptr)
    return;
  for (unsigned rank = 0; rank < ranks_; ++rank) {
    out_[rank].clear();
    out_[rank].put(replies_[rank]);
  }
  job_->exchange(out_, in_);
  for (unsigned rank = 0; rank < ranks_; ++rank) {
    in_[rank].take(replies_[rank]);
    const uint8_t* reply = replies_[rank].data();
    for (Desk& desk : desks_) {
      for (uint8_t* answer : desk.outboxes[rank].answers)
        *answer |= *reply++;
      desk.outboxes[rank].answers.shrinkTo(0);
    }
  }
}

} // namespace icm
