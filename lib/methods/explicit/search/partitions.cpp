#include "methods/explicit/search/partitions.h"

#include <filesystem>

namespace icm {
namespace {

enum class Request : uint8_t { CopySubject, OpenPartition, Obey };

/// Parcels only mean the same to the same build. Its size tells nearly any other.
std::string buildStamp() {
  std::error_code ignored;
  return ICM_VERSION " " + std::to_string(std::filesystem::file_size("/proc/self/exe", ignored));
}

/// What a rank other than 0 keeps for a subject.
struct RemoteSubject {
  RemoteSubject(Parcel& parcel, const SystemMaker& makeSystem, EngineOptions options,
                Budget& budget)
      : engines(options), copy(parcel, makeSystem, budget) {}

  /// Rank 0 comes to know all, so whether they fit does not depend on the number of ranks.
  std::vector<std::vector<uint8_t>> newExtras() {
    std::vector<std::vector<uint8_t>> added;
    for (Extras& extras = copy.subject().extras; toldExtras < extras.size(); ++toldExtras)
      extras.read(toldExtras, added.emplace_back());
    return added;
  }

  Engines engines; ///< It holds the subject's generated code.
  SubjectCopy copy;
  uint32_t toldExtras = 1;
};

/// The same for a search.
struct RemotePartition {
  RemotePartition(std::shared_ptr<RemoteSubject> searched, Aim sought, Layout layout,
                  Budget& budget)
      : subject(std::move(searched)), aim(std::move(sought)),
        space(subject->copy.subject(), aim, std::move(layout), subject->engines, budget),
        partition(space) {}

  void obey(LevelOrder order, Parcel& answer) {
    if (order.kind == LevelOrder::Kind::Advance)
      space.subject.noteSteps(order.number, space.engines, space.budget);
    const LevelReport report = partition.obey(std::move(order));
    answer.put(report, space.shortage(), subject->newExtras());
    space.budget.poll();
  }

  std::shared_ptr<RemoteSubject> subject;
  Aim aim;
  PackedSpace space;
  Partition partition;
};

} // namespace

Partitions::Partitions(PackedSpace& space) : space_(space), own_(space) {
  Job* job = space.job();
  if (job == nullptr)
    return;
  Subject& subject = space.subject;
  const std::string& stage = space.budget.progress().stage;
  if (!subject.copies) {
    Job::Handle copies = job->newHandle();
    Parcel request;
    request.put(Request::CopySubject, *copies, stage, buildStamp(), space.engines.options);
    SubjectCopy::describe(subject, request);
    job->order(request, 0, [] {});
    subject.copies = std::move(copies);
  }
  others_ = job->newHandle();
  job->order(Parcel().put(Request::OpenPartition, *others_, stage, *subject.copies, space.aim,
                          space.layout),
             0, [] {});
}

LevelReport Partitions::orderAll(Job& job, LevelOrder order) {
  LevelReport report;
  for (Parcel& answer :
       job.order(Parcel().put(Request::Obey, *others_, order), own_.exchangesFor(order),
                 [&] { report = own_.obey(std::move(order)); })) {
    report.add(answer.take<LevelReport>());
    space_.addShortage(answer.take<Shortage>());
    for (const std::vector<uint8_t>& bytes : answer.take<std::vector<std::vector<uint8_t>>>())
      space_.subject.extras.intern(bytes);
  }
  return report;
}

LevelReport Partitions::order(LevelOrder order) try {
  if (failure_)
    std::rethrow_exception(failure_);
  Job* job = space_.job();
  return job != nullptr ? orderAll(*job, std::move(order)) : own_.obey(std::move(order));
} catch (...) {
  failure_ = std::current_exception();
  throw;
}

void servePartitions(Job& job, const SystemMaker& makeSystem, unsigned threads, Budget& budget) {
  job.serve([&](Parcel& parcel, Parcel& answer) {
    const auto request = parcel.take<Request>();
    std::shared_ptr<void>& kept = job.kept[parcel.take<uint64_t>()];
    if (request == Request::Obey) {
      std::static_pointer_cast<RemotePartition>(kept)->obey(parcel.take<LevelOrder>(), answer);
      return;
    }
    budget.beginStage(parcel.take<std::string>());
    if (request == Request::CopySubject) {
      if (parcel.take<std::string>() != buildStamp())
        throw Stopped("there is another build of icm");
      auto options = parcel.take<EngineOptions>();
      options.threads = threads;
      options.job = &job;
      kept = std::make_shared<RemoteSubject>(parcel, makeSystem, options, budget);
      return;
    }
    const auto subject = std::static_pointer_cast<RemoteSubject>(job.kept[parcel.take<uint64_t>()]);
    Aim aim;
    Layout layout;
    parcel.take(aim, layout);
    addOwnersOfLengths(aim, subject->copy.subject());
    kept = std::make_shared<RemotePartition>(subject, std::move(aim), std::move(layout), budget);
  });
}

} // namespace icm
