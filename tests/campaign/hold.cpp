// A stage that changes nothing, and keeps a run unfinished for as long as a test needs.

#include <unistd.h>

#include "seisdecon/stage.hpp"

namespace seisdecon {
namespace {

constexpr std::int64_t kFreeGathers = 4;
// Each gather does end, so that the run can answer a signal, but takes longer than the one before. Fifty
// last two ranks over a minute, which covers the 30 s between SLURM's looks at time limits.
constexpr std::int64_t kNapsPerGather = 15;
constexpr useconds_t kNapMicroseconds = 10'000;

class Hold : public Stage {
 public:
  static StageDescription describe() {
    return {"hold",
            "Crawls after the first gathers, while a file exists.",
            {Parameter("while", Kind::Text, "The file's absolute path.").required()}};
  }

  Hold(Settings& settings, const Survey& /*survey*/) : path_(settings.text("while")) {}

  void apply(Gather& gather) override {
    std::int64_t naps = (gather.key() - kFreeGathers) * kNapsPerGather;
    while (naps-- > 0 && ::access(path_.c_str(), F_OK) == 0) ::usleep(kNapMicroseconds);
  }

 private:
  std::string path_;
};

SEISDECON_STAGE(Hold);

}  // namespace
}  // namespace seisdecon
