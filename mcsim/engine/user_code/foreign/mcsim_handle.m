function handle = mcsim_handle(name)
  % The handle of a user's function. Inside mcsim_serve.m, a function of that file would come first.
  handle = str2func(name);
end
