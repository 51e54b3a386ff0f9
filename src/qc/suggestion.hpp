#pragma once

#include "qc/job_draft.hpp"
#include "qc/trace_sample.hpp"

namespace seisdecon::qc {

/// Measures a sample of the source inside the window, and drafts the stages that it calls for.
JobDraft suggest_job(TraceSource& source, TimeWindow window);

}  // namespace seisdecon::qc
