-- Runs once, in the new database. The services' role owns it and is no superuser.
\getenv password SKERRY_DATABASE_PASSWORD
CREATE ROLE skerry LOGIN PASSWORD :'password';
ALTER DATABASE :"DBNAME" OWNER TO skerry;
