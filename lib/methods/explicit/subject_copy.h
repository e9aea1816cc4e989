// The same Subject on another rank: it packs each configuration into the same words, and has the
// same steps. Tables and networks travel as they are. A System points into itself, so each rank
// lowers its text again, and checks that the result is the same.
#pragma once

#include "methods/explicit/subject.h"
#include "support/parcel.h"

namespace icm {

/// Is given what System::putRecipe wrote.
using SystemMaker = std::function<std::shared_ptr<const System>(Parcel&)>;

class SubjectCopy {
public:
  static void describe(const Subject& subject, Parcel& parcel);
  /// From such a description. The budget must outlive it.
  SubjectCopy(Parcel& parcel, const SystemMaker& makeSystem, Budget& budget);
  SubjectCopy(const SubjectCopy&) = delete;
  SubjectCopy& operator=(const SubjectCopy&) = delete;
  ~SubjectCopy() = default;

  [[nodiscard]] Subject& subject() const { return *subject_; }

private:
  // What the subject points to.
  Formula goal_;
  Network network_;
  std::shared_ptr<const System> system_;
  Property focus_;
  std::unique_ptr<Subject> subject_;
};

} // namespace icm
