import django.core.validators
import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('accounts', '0001_initial'),
    ]

    operations = [
        migrations.CreateModel(
            name='Site',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('name', models.CharField(max_length=200)),
                ('crs', models.CharField(blank=True, help_text='A projected system in metres, such as EPSG:26912. Empty for a local grid.', max_length=2000, verbose_name='coordinate system')),
                ('datum_elevation_m', models.FloatField(blank=True, help_text='Height above sea level of the level from which depths count down.', null=True, verbose_name='datum elevation (m)')),
                ('simulated', models.BooleanField(default=False, help_text='Marks its data as not from the field.')),
                ('notes', models.TextField(blank=True, max_length=10000)),
                ('project', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='sites', to='accounts.project')),
            ],
            options={
                'ordering': ['name', 'id'],
            },
        ),
        migrations.CreateModel(
            name='PointSet',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('name', models.CharField(max_length=200)),
                ('kind', models.CharField(choices=[('geophones', 'Geophones'), ('perforations', 'Perforations')], max_length=12)),
                ('points', models.JSONField()),
                ('site', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='%(class)ss', to='sites.site')),
            ],
            options={
                'ordering': ['name', 'id'],
                'abstract': False,
            },
        ),
        migrations.CreateModel(
            name='Stage',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('name', models.CharField(max_length=200)),
                ('start_time', models.DateTimeField(blank=True, help_text='UTC, such as 2022-04-21T13:00:00Z. Optional.', null=True, verbose_name='start')),
                ('end_time', models.DateTimeField(blank=True, null=True, verbose_name='end')),
                ('notes', models.TextField(blank=True, max_length=10000)),
                ('site', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='%(class)ss', to='sites.site')),
            ],
            options={
                'ordering': ['id'],
                'abstract': False,
            },
        ),
        migrations.CreateModel(
            name='Pumping',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('name', models.CharField(max_length=200)),
                ('curve', models.JSONField(help_text='The columns time_ns, rate_m3_min, pressure_mpa and proppant_kg_m3.')),
                ('stage', models.OneToOneField(on_delete=django.db.models.deletion.CASCADE, related_name='pumping', to='sites.stage')),
            ],
            options={
                'ordering': ['id'],
            },
        ),
        migrations.CreateModel(
            name='VelocityModel',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('name', models.CharField(max_length=200)),
                ('layers', models.JSONField()),
                ('notes', models.TextField(blank=True, max_length=10000)),
                ('site', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='%(class)ss', to='sites.site')),
            ],
            options={
                'ordering': ['name', 'id'],
                'abstract': False,
            },
        ),
        migrations.CreateModel(
            name='Well',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('name', models.CharField(max_length=200)),
                ('path', models.JSONField(blank=True, null=True)),
                ('notes', models.TextField(blank=True, max_length=10000)),
                ('site', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='%(class)ss', to='sites.site')),
            ],
            options={
                'ordering': ['name', 'id'],
                'abstract': False,
            },
        ),
        migrations.AddField(
            model_name='stage',
            name='well',
            field=models.ForeignKey(blank=True, null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='stages', to='sites.well', verbose_name='treatment well'),
        ),
        migrations.CreateModel(
            name='Fiber',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('name', models.CharField(max_length=200)),
                ('files', models.CharField(default='*', help_text="Which files are this fiber's, by name, such as 78-32_*.sgy.", max_length=200, verbose_name='file pattern')),
                ('gauge_length_m', models.FloatField(blank=True, null=True, validators=[django.core.validators.MinValueValidator(0.01)], verbose_name='gauge length (m)')),
                ('units', models.CharField(blank=True, help_text='Of the samples, such as nm/m/s.', max_length=40)),
                ('ignore_channels', models.CharField(blank=True, help_text='Numbers and ranges, counted from 0, such as 0-120, 455.', max_length=10000, verbose_name='channels to ignore')),
                ('positions', models.JSONField(blank=True, null=True)),
                ('hints', models.JSONField(blank=True, default=dict)),
                ('site', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='%(class)ss', to='sites.site')),
                ('well', models.ForeignKey(blank=True, null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='fibers', to='sites.well')),
            ],
            options={
                'ordering': ['name', 'id'],
                'abstract': False,
            },
        ),
        migrations.AddConstraint(
            model_name='site',
            constraint=models.UniqueConstraint(fields=('project', 'name'), name='site_name_is_unique', violation_error_message='This project already has a site of that name.'),
        ),
        migrations.AddConstraint(
            model_name='pointset',
            constraint=models.UniqueConstraint(fields=('site', 'name'), name='point_set_name_is_unique', violation_error_message='This site already has a point set of that name.'),
        ),
        migrations.AddConstraint(
            model_name='velocitymodel',
            constraint=models.UniqueConstraint(fields=('site', 'name'), name='velocity_model_name_is_unique', violation_error_message='This site already has a velocity model of that name.'),
        ),
        migrations.AddConstraint(
            model_name='well',
            constraint=models.UniqueConstraint(fields=('site', 'name'), name='well_name_is_unique', violation_error_message='This site already has a well of that name.'),
        ),
        migrations.AddConstraint(
            model_name='stage',
            constraint=models.UniqueConstraint(fields=('site', 'name'), name='stage_name_is_unique', violation_error_message='This site already has a stage of that name.'),
        ),
        migrations.AddConstraint(
            model_name='fiber',
            constraint=models.UniqueConstraint(fields=('site', 'name'), name='fiber_name_is_unique', violation_error_message='This site already has a fiber of that name.'),
        ),
    ]
