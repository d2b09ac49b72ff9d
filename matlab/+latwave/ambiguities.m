function result = ambiguities(varargin)
%AMBIGUITIES Fix the float ambiguities of GNSS, with the ratio test and the success rate.
%   R = latwave.ambiguities(CENTER, COVARIANCE) takes n float ambiguities in cycles
%   and their n x n covariance. CENTER may have a row for each epoch, and each
%   matrix a third axis of epochs. The rates hold only if the covariance is true.
%
%   More options, as name-value pairs:
%     parameters, cross_covariance   p other unknowns, such as a position, and their
%                 p x n covariance with the ambiguities
%     parameter_covariance   their own, p x p
%     estimator   'ils' for least squares, which is the default; 'bootstrap'; 'round';
%                 or 'bie' for the best integer equivariant estimate
%     success_rate   fix only as many decorrelated ambiguities as keep this rate
%     failure_rate   find the ratio test's threshold for this rate, by simulation
%     one_triangle   true: only one triangle of the covariances is filled
%     top         list this many of the best vectors in R.candidates
%     batch_axis  'last': the epochs are the columns of CENTER and of parameters
%     time_limit, threads, simd   as in latwave.cof
%
%   Each field of R has a column for each epoch:
%     a, objective   the least-squares integers, and their squared distance
%     ratio       the second best vector's objective over the best's
%     adop        det(COVARIANCE)^(1/2n)
%     success_rate   that of bootstrapping what was fixed
%     estimate, fixed   the ambiguities after fixing, and how many combinations were
%     partial_ratio     the ratio of those alone, with a success rate
%     threshold, accepted   the ratio test, with a failure rate
%     parameters  moved to agree with the estimate
%     parameter_covariance   after fixing, with a page for each epoch
%     status      'optimal' or 'limit'
%     method      the search that ran last
%
%   Example:
%     Q = [0.2504 0.195; 0.195 0.1525];
%     r = latwave.ambiguities([7.6 -2.52; 7.1 -2.9], Q, 'parameters', [12.62 0], ...
%         'cross_covariance', [0.05 0.039; 0 0], 'parameter_covariance', 0.01 * eye(2));
%     assert(isequal(r.a, [7 7; -3 -3]) && abs(r.parameters(1) - 12.5) < 0.005)
%     assert(isequal(size(r.parameter_covariance), [2 2 2]) && r.parameter_covariance(4) == 0.01)
%
%   See also latwave.cvp.

result = latwave.internal.solve('ambiguities', {'center', 'covariance'}, varargin);
end
