function test_examples()
%TEST_EXAMPLES The examples of the help texts and of the manual run, and what they assert holds.

files = dir(fullfile(fileparts(which('latwave.cof')), '*.m'));
assert(~isempty(files), 'no functions were found');
for file = files.'
    example = regexp(help(['latwave.' file.name(1:end - 2)]), 'Example:(.*)See also', 'tokens', 'once');
    run_example(example{1});
end
root = fileparts(fileparts(fileparts(mfilename('fullpath'))));
blocks = regexp(fileread(fullfile(root, 'docs', 'matlab.md')), '```matlab(.*?)```', 'tokens');
assert(~isempty(blocks), 'the manual has no examples');
for k = 1:numel(blocks)
    run_example(blocks{k}{1});
end
end

function run_example(code)
assert(~isempty(strfind(code, 'assert(')), 'an example checks nothing: %s', code);
evalc(code);
end
